"""Reads a database that was exported as several tables, which point at each other by keys."""
