"""One file for each processor and system."""
