#!/usr/bin/env python
"""The `fis` command, for use from a checkout."""

from fis.command import main

if __name__ == "__main__":
    main()
