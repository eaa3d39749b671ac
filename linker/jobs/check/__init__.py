"""Check links that were made elsewhere."""
