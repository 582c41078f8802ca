"""Source files, messages about them, and the laying out of text."""
