"""The language that the runtime is written in, and its data."""
