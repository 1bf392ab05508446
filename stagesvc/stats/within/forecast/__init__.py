"""Looking ahead in a study of a limit on pairs: its cost, its simulation and a budget's use."""
