"""Runs SPARQL queries: the operator's, which are trusted, and the public's, which run confined."""
