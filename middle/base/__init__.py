"""What A-normal form and stack code share."""
