"""Type inference: the syntax tree to the typed tree."""
