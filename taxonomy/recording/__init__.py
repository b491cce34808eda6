"""Writes an approved plan into the database, as one revision."""
