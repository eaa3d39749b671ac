"""Both datasets as tokens from one vocabulary."""
