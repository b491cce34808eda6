"""Transactions, bulk inserts and upgrades, written once for SQLite and PostgreSQL."""
