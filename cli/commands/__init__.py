"""One module for each family of commands. `main.py` finds `NAME_command` in them."""
