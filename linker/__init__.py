"""Find the owl:sameAs links between two RDF datasets."""
