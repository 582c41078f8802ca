"""`mlc bench`."""
