"""The methods that score pairs, and the similarity, blocking and selection that they share."""
