"""Writing the observation log."""
