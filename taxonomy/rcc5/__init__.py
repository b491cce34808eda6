"""Reasons about how concepts overlap. Nothing here touches the database."""
