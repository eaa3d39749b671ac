# Remove and add statements in one transaction. $removed, $added: lines of the form GRAPH <graph> { triple }.
DELETE DATA { $removed } ;
INSERT DATA { $added }
