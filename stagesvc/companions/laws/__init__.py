"""The laws that several companion methods take their p-values from."""
