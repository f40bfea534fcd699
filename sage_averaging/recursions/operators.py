"""The right-hand side as it acts on psi: psi_t = -Dpsi N - psi_t D, by powers of eps."""

from collections.abc import Callable
from typing import NamedTuple

from ..algebra.polynomials import Poly
from ..algebra.series import Series, SeriesRing
from .equation import Quotient

Derivation = Callable[[Poly], Poly]


class Operator(NamedTuple):
    """One order. It holds -N and -D, so that products need only be added."""

    directions: list[tuple[Derivation, Series]]
    """Derivatives of psi, each with its factor."""
    denominator: Series

    def polys(self) -> list[Poly]:
        factors = [*(factor for _, factor in self.directions), self.denominator]
        return [c for factor in factors for c in factor.values()]


Operators = dict[int, Operator]
"""By order."""


def operators(ring: SeriesRing, rhs: Quotient, radius: Poly = None) -> Operators:
    """A ``radius`` that divides N is moved to the derivative, so that N has the monomials of D."""

    def direction(derivation: Derivation, numerator: Series) -> tuple[Derivation, Series]:
        if radius is not None:
            lowered = {key: ring.polynomials.quotient(c, radius) for key, c in numerator.items()}
            if all(c is not None for c in lowered.values()):
                return (lambda p: derivation(p) * radius), ring.negative(lowered)
        return derivation, ring.negative(numerator)

    return {
        i: Operator(
            [direction(d, n) for d, n in zip(ring.derivations, rhs.numerators.get(i, [])) if n],
            ring.negative(rhs.denominators.get(i, {})),
        )
        for i in sorted({*rhs.numerators, *rhs.denominators})
    }
