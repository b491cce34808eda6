"""Leads every file and form to a proposal in the same stages: read, examine and propose."""
