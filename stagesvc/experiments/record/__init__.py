"""An experiment's stored record, and each use case that reads or adds to it."""
