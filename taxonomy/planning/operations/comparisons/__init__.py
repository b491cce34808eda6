"""Plans the event that leads from one version of a checklist to the next. No other code here knows of it."""
