"""`python -m headloss`."""

import sys

from headloss.cli import main

if __name__ == "__main__":
    sys.exit(main())
