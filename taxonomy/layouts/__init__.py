"""Describes how a keeper's table is laid out. The reader learns a layout, and the writer follows it."""
