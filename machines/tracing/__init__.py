"""What the textbook machines share: their input, one stepping interface, and the renderers."""
