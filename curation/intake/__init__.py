"""The one way from a file or a form to a proposal: read, examine, propose."""
