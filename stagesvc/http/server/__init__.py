"""The server: routes, guards and worker processes."""
