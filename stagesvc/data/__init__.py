"""Data that ship with the program; README.md beside this file gives the sources."""
