"""The analysis of means."""
