"""A-normal form to better A-normal form."""
