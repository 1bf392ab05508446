"""The report, its wording and its charts, for the terminal, Python and the pages alike."""
