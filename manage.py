#!/usr/bin/env python3
"""Runs the `secundum` command from a checkout."""

from secundum.cli import main

if __name__ == "__main__":
    main()
