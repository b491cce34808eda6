"""Handles the file formats that both the readers and the exports need."""
