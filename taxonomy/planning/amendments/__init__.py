"""Plans corrections to approved records."""
