"""Holds what all `secundum` commands have in common."""
