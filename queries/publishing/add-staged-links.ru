# Add to a graph some triples of a staging graph that it lacks. $graph, $staging: the graphs. $limit: how many at most.
INSERT { GRAPH $graph { ?subject ?role ?object } }
WHERE {
  SELECT ?subject ?role ?object WHERE {
    GRAPH $staging { ?subject ?role ?object }
    FILTER NOT EXISTS { GRAPH $graph { ?subject ?role ?object } }
  }
  LIMIT $limit
}
