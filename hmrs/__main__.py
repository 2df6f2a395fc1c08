"""`python -m hmrs`."""

import sys

from hmrs.cli import main

if __name__ == "__main__":
    sys.exit(main())
