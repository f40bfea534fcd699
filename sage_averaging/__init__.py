"""Higher-order averaging for SageMath: exact Melnikov and stroboscopic averaged functions."""

from typing import Any

from . import _bootstrap  # noqa: F401

# isort: split
from . import examples
from .algebra.quasi_polynomials import QuasiPolynomialRing
from .averaged_system import AveragedSystem
from .conversions import averaged_from_melnikov, melnikov_from_averaged
from .errors import (
    DegenerateZeroWarning,
    NoClosedFormError,
    NotInStandardFormError,
    NotPeriodicError,
    SizeLimitError,
)
from .size_limits import limits
from .system import PeriodicSystem

__version__ = "1.0.0"
__all__ = [
    "AveragedSystem",
    "DegenerateZeroWarning",
    "NoClosedFormError",
    "NotInStandardFormError",
    "NotPeriodicError",
    "PeriodicSolution",
    "PeriodicSystem",
    "QuasiPolynomialRing",
    "SizeLimitError",
    "averaged_from_melnikov",
    "examples",
    "limits",
    "melnikov_from_averaged",
]


def __getattr__(name: str) -> Any:
    # Imported on first use, since it brings in NumPy.
    if name == "PeriodicSolution":
        from .periodic_solution import PeriodicSolution

        return PeriodicSolution
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
