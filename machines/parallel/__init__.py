"""The semantics of GpH and Eden, with observations, from chapter 8 of Encina's thesis."""
