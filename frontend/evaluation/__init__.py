"""What is evaluated when: checks and rewritings of the typed tree."""
