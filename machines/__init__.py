"""Internal: machines that run Core without compiling it."""
