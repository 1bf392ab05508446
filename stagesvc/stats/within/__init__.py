"""The question of whether every pair of groups agrees within a limit."""
