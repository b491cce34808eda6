"""Provides transactions, bulk inserts and upgrades that work on both SQLite and PostgreSQL."""
