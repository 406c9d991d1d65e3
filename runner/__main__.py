"""`python -m runner` is `eegrun`."""

import sys

from runner.cli.main import program

if __name__ == "__main__":
    sys.exit(program())
