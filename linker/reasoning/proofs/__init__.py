"""What OWL 2 RL proves equal, and what different."""
