"""Runs the `secundum` command as `python -m secundum`."""

from secundum.cli import main

main()
