"""Closed functions to stack code."""
