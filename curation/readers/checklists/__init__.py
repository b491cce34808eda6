"""From the rows of a checklist, in any layout, to one event."""
