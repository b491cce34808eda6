"""Turns records into sentences, diagrams and release notes for pages to show."""
