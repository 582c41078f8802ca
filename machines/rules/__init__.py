"""Files of inference rules: reading and checking them, running them, and writing them as Coq or LaTeX."""
