"""Holds the built-in parts of a plan. Each joins the planning, recording and display of one kind of thing."""
