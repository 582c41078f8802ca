"""`mlc run`."""
