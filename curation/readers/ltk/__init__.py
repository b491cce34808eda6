"""From LTK's event-centric RDF to events."""
