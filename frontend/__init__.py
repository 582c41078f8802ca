"""Internal: source text to Core, the de Bruijn IR."""
