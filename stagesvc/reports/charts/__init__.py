"""Charts of plans, decisions and data."""
