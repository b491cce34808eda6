"""Reads the formats that databases of names have of their own, each into usages for the checklist reader."""
