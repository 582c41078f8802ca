"""The wording of type errors."""
