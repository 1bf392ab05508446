"""What the service does with an experiment. Each use case works through a `Ledger`."""
