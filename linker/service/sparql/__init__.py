"""/sparql: the SPARQL 1.1 query protocol, answered by processes that can be killed."""
