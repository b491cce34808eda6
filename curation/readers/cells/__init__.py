"""Turns the bytes of a file into rows of cells, and reads the names and statuses that cells hold."""
