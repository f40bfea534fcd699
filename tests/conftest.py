import sage_averaging  # noqa: F401  (initialises Sage before any test imports from it)
