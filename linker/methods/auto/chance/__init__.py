"""How much agreement chance alone would give."""
