"""One-shot tests, comparisons and analysis of means on a finished data set. Pure."""
