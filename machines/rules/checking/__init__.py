"""What makes rules a program: modes, decision trees, determinism and termination."""
