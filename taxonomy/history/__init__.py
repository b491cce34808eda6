"""Holds the history in memory, with the rules that read it and the tables that are derived from it."""
