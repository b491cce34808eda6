"""Writes the checklist of a date as a table or an archive, and the history as a change sheet."""
