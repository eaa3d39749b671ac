"""Datasets as columns: instances, paths, normalized values and role statistics."""
