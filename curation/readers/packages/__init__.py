"""Reads checklists that come as packages of tables: ColDP and Darwin Core Archives."""
