"""Algorithms on pattern matrices."""
