"""From the text of a rules file to its definitions."""
