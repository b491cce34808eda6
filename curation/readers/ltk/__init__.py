"""Reads LTK's event-centric RDF as events."""
