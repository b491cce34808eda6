"""Holds what all HTTP traffic has in common: middleware, the API's base classes, and outgoing requests."""
