"""Compares which programs `mlc` and OCaml accept."""
