"""Stack code, the IR that the back end reads."""
