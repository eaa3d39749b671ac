"""Reading tables: a row is an instance, and a column a property."""
