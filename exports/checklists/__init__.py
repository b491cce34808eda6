"""The checklist of a date, as a table or an archive."""
