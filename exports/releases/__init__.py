"""Builds and describes releases, which are numbered, immutable sets of files, each of one revision."""
