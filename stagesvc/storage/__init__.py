"""Tables, queries, connection set-up and schema upgrades."""
