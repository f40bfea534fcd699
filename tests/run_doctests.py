"""Run the ``sage:`` examples in the given files and folders, on any kind of Sage."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import sage_averaging  # noqa: F401  (initialises Sage)

# isort: split
from sage.doctest.control import DocTestController, DocTestDefaults

if __name__ == "__main__":
    options = DocTestDefaults(force_lib=True, nthreads=2, optional={"sage"}, random_seed=0)
    sys.exit(DocTestController(options, sys.argv[1:]).run())
