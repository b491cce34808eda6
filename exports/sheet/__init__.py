"""Writes a checklist in its keeper's own layout."""
