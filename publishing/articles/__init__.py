"""Reads articles and treatments from XML into plain values. Nothing here uses the database."""
