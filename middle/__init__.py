"""Internal: Core to stack code, by way of the optimiser and closure conversion."""
