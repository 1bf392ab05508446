"""Checks of the assumptions, and likely typing errors."""
