"""Finds the table in a file, its header, and what each of its columns holds."""
