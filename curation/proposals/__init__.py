"""A stored proposal: its draft, how it is edited, and how it stands against today's history."""
