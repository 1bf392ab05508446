"""Overall tests of whether the groups differ."""
