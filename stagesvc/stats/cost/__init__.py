"""What a study of any question costs: sizes, budgets, allocation and simulated studies."""
