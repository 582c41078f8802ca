"""Entry from `main`, or from a host."""
