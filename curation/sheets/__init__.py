"""Writes the spreadsheets that users are given: a template, their own sheet with findings, and resolved names."""
