#!/usr/bin/env python3
from secundum.cli import main

if __name__ == "__main__":
    main()
