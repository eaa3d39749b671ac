"""The ways to score pairs. None imports another."""
