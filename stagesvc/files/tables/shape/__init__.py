"""Working out a table's shape from its structure and its headers."""
