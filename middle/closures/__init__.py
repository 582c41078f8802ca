"""Closure conversion, and calls of unknown functions (eval/apply)."""
