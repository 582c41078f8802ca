"""Object files to an executable."""
