"""The fixed terms of the model: operation types, ranks, findings and dates. Nothing here uses the database."""
