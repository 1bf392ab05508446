"""What every layer shares: limits, names, checks of inputs, declared settings, results."""
