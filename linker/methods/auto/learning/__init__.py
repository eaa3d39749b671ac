"""From measures to probabilities: the ranker, the decoys, rivalry and contradictions."""
