"""Plan, record and decide two-stage studies of whether groups are practically the same."""
