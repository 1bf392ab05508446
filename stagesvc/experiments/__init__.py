"""An experiment's life and rules, and the service: one use case, one transaction."""
