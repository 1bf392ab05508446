"""The service on a server, as a Python object."""
