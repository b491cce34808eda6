"""Finds what the editor of a downloaded sheet changed, and lays just that over the record as it now stands."""
