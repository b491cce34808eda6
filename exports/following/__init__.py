"""Keeps a copy of the published RDF current, from a starting point and the patches after it."""
