"""Adding a file's observations without counting any twice."""
