"""Defines the model's fixed terms: operation types, ranks, findings and dates. Nothing here uses the database."""
