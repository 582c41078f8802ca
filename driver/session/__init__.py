"""A live heap that takes definitions a few at a time."""
