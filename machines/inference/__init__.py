"""Type inference as the textbook has it: algorithm W, on Martelli and Montanari's unification."""
