"""Root finders and quadrature, shared by all statistics."""
