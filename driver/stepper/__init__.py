"""`mlc trace` and `mlc explain`."""
