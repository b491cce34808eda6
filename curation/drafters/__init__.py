"""Drafts that Secundum writes itself, from an article, an alignment or a backbone."""
