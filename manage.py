#!/usr/bin/env python
"""The `indexsite` command, for use in a checkout."""

import sys

from indexsite.cli import main

if __name__ == "__main__":
    sys.exit(main())
