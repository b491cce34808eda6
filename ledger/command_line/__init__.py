"""What every `secundum` command has in common."""
