# Remove from a graph some triples that a staging graph lacks. $graph, $staging: the graphs. $limit: how many at most.
# $witness: one triple of the staging graph, so that nothing is removed once that graph is gone.
DELETE { GRAPH $graph { ?subject ?role ?object } }
WHERE {
  SELECT ?subject ?role ?object WHERE {
    GRAPH $staging { $witness }
    GRAPH $graph { ?subject ?role ?object }
    FILTER NOT EXISTS { GRAPH $staging { ?subject ?role ?object } }
  }
  LIMIT $limit
}
