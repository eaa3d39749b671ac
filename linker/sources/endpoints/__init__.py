"""Copying from a SPARQL endpoint the part that a run needs."""
