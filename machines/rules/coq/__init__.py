"""The Coq development of a rules file, by Algorithm 1 of the MSECD thesis."""
