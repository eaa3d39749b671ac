"""What the ontologies say: the class hierarchy, roles and disjointness."""
