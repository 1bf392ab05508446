"""An experiment's stored record: its ledger, the rules of its life, and how it is written."""
