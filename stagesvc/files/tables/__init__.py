"""From a grid of text to observations."""
