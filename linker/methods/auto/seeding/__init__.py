"""Finding the pairs to start learning from."""
