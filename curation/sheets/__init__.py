"""Spreadsheets that are given to users: a template, their own sheet marked, and resolved names."""
