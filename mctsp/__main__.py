"""`python -m mctsp`."""

import sys

from mctsp.cli import main

if __name__ == "__main__":
    sys.exit(main())
