"""SPARQL endpoints on other machines."""
