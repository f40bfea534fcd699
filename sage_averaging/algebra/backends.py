"""The choice of library for polynomials over a ground ring."""

from functools import cache
from typing import Any

from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.rational_field import QQ

from .polynomials import Polynomials
from .singular_polynomials import LARGEST_PRIME, SingularPolynomials
from .sparse_polynomials import SparsePolynomials


@cache
def _flint_backend() -> type[Polynomials] | None:
    try:
        from .flint_polynomials import FlintPolynomials
    except ImportError:
        return None
    return FlintPolynomials


def polynomials_over(ground: Any, count: int) -> Polynomials:
    """Return the fastest available polynomials in ``count`` generators over ``ground``."""
    if ground is QQ or (isinstance(ground, FiniteField) and ground.is_prime_field()):
        flint = _flint_backend()
        if flint is not None:
            return flint(ground, count)
        if ground.characteristic() < LARGEST_PRIME:
            return SingularPolynomials(ground, count)
    return SparsePolynomials(ground, count)
