"""`python -m ideg_xl` is the `ideg-xl` command."""

import sys

from ideg_xl.cli import main

if __name__ == "__main__":
    sys.exit(main())
