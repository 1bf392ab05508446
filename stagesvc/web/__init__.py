"""Pages, reports and charts."""
