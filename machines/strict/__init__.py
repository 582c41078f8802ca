"""The machines that evaluate by value."""
