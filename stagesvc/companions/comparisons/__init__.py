"""Which pairs of groups differ."""
