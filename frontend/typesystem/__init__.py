"""Types and modules, and the relations between them."""
