# Add links to a graph. Safe to repeat. $graph: the graph. $links: the links, as triples.
INSERT DATA { GRAPH $graph {
$links} }
