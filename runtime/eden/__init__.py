"""Eden's processes and messages."""
