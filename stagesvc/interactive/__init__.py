"""For a prompt or a notebook: results as text, HTML, figures and frames, and `help()`."""
