"""Allocation and garbage collection."""
