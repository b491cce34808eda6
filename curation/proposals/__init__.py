"""Stores and edits a proposal's draft, and checks it against today's history."""
