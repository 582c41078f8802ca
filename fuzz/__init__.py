"""Searches for faults in the compiler with random input. docs/testing.md is the manual."""
