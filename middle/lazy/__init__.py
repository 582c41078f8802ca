"""The passes on thunks."""
