"""A-normal form, the optimiser's IR."""
