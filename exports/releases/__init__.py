"""Numbered, immutable sets of files, each of one revision."""
