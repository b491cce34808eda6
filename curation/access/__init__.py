"""Decides who may do what, from roles and the scopes on which they are granted."""
