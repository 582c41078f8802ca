"""`mlc repl`."""
