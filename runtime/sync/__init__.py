"""What threads coordinate with."""
