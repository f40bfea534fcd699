"""Making many small objects at once."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def in_bulk() -> Iterator[None]:
    """Hold off the cycle collector, which would scan all of Sage for each long result."""
    was_enabled = gc.isenabled()
    try:
        if was_enabled:  # or another thread, which holds it off, could finish in between
            gc.disable()
        yield
    finally:
        if was_enabled:
            gc.enable()
