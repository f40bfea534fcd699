"""Initialise Sage, which must happen before any ``from sage.x import y``."""

from importlib import import_module

_NO_SAGE = (
    "sage_averaging needs SageMath, and this Python has none. Either install the package into "
    "an existing SageMath, with 'sage -pip install .' in its source folder, or get a full Sage "
    "from wheels, with 'pip install --only-binary :all: passagemath-standard'."
)


def _initialise_sage() -> None:
    failure = None
    for module in ("sage.all", "sage.all__sagemath_symbolics"):
        try:
            import_module(module)
        except ImportError as error:
            failure = failure or error
        else:
            return
    raise ImportError(_NO_SAGE) from failure


_initialise_sage()
