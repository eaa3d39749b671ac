# Make a graph hold what a staging graph holds, in one operation. $graph, $staging: the two graphs.
# $witness: one triple of the staging graph.
# Unlike MOVE and COPY, this does nothing once the staging graph is gone, so a repeated or late request is harmless.
DELETE { GRAPH $graph { ?subject ?role ?object } }
INSERT { GRAPH $graph { ?source ?predicate ?target } }
WHERE {
  {
    GRAPH $staging { $witness }
    GRAPH $graph { ?subject ?role ?object }
    FILTER NOT EXISTS { GRAPH $staging { ?subject ?role ?object } }
  }
  UNION
  { GRAPH $staging { ?source ?predicate ?target } }
}
