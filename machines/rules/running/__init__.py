"""Deriving terms by the rules, and testing theorems on random terms."""
