"""`mlc observe`: reports on an observation log."""
