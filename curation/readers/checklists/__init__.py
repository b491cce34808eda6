"""Turns the rows of a checklist, in any layout, into one event."""
