"""The choice of library for polynomials over a ground ring."""

from typing import Any

from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.rational_field import QQ

from .polynomials import Polynomials
from .singular_polynomials import LARGEST_PRIME, SingularPolynomials
from .sparse_polynomials import SparsePolynomials

_Flint: type[Polynomials] | None
try:
    from .flint_polynomials import FlintPolynomials as _Flint
except ImportError:
    _Flint = None


def polynomials_over(ground: Any, count: int) -> Polynomials:
    """Return the fastest available polynomials in ``count`` generators over ``ground``."""
    if ground is QQ or (isinstance(ground, FiniteField) and ground.is_prime_field()):
        if _Flint is not None:
            return _Flint(ground, count)
        if ground.characteristic() < LARGEST_PRIME:
            return SingularPolynomials(ground, count)
    return SparsePolynomials(ground, count)
