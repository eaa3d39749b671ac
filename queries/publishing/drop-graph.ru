# Remove a graph, if it is there. $graph: the graph.
DROP SILENT GRAPH $graph
