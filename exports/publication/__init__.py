"""Writes the patch of each revision, and keeps the RDF store that the patches add up to."""
