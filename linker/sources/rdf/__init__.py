"""Reading the syntaxes of RDF."""
