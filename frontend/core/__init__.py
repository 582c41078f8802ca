"""Core, the de Bruijn IR, and its primitives."""
