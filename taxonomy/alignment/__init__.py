"""Statements about how concepts overlap, and two classifications side by side."""
