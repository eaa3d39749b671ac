"""What OWL proves: the schema, equality, difference and disjointness clusters."""
