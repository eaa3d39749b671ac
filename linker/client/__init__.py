"""Talking to a SPARQL server, for sources and for publishing."""
