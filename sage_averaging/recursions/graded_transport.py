"""The transport recursion for g_i in one variable, by degree in the parameters.

With psi, N and D split into parts that are homogeneous in the parameters, the part (i, e) of order
i and degree e needs only parts of degree at most e. So the higher degrees are never formed.
"""

from collections.abc import Callable, Collection
from typing import NamedTuple

from ..algebra.polynomials import Poly, Terms
from ..algebra.series import Series
from .equation import Equation
from .folded_transport import Folding
from .transport_rule import averaged_reading

Parts = dict[tuple[int, int], Series]
"""By order and degree. Parts that are zero are absent."""


class Share(NamedTuple):
    """One of ``parts`` shares of some work."""

    number: int
    parts: int


_WHOLE = Share(0, 1)


class GradedTransport:
    """For a periodic formula. ``parameters`` are generators that occur in no relation.

    The last degree is linear in the terms of N and D that hold parameters, so a ``share`` takes
    only some of those there. The first share also reads the lower degrees.
    """

    def __init__(
        self, equation: Equation, parameters: Collection[int], degree: int, share: Share = _WHOLE
    ) -> None:
        self._plain, self._parameters, self._degree = equation.ring, set(parameters), degree
        self._leg, self._share = equation.legs[0], share
        self._ring, self._reading = equation.ring, averaged_reading(equation.ring)
        self._image: Callable[[Poly], Poly] = lambda p: p
        if equation.ring.polynomials.can_fold:
            folding = Folding(equation.ring)
            self._ring, self._reading, self._image = folding.ring, folding.reading, folding.image
        rhs = self._leg.rhs
        sides = {i: field[0] for i, field in rhs.numerators.items()}, rhs.denominators
        self._whole = [self._parts(side, _WHOLE) for side in sides]
        self._last = self._whole if share == _WHOLE else [self._parts(s, share) for s in sides]
        start = self._ring.constant(self._image(equation.coordinates[0]))
        self._slopes: Parts = {(0, 0): self._ring.partial(start, 0)}
        self._rates: Parts = {}
        self._averaged: dict[int, Poly] = {}

    def _parts(self, by_order: dict[int, Series], share: Share) -> Parts:
        """Return the parts of minus the given series."""
        polynomials, parts = self._plain.polynomials, Parts()
        for order, series in by_order.items():
            for key, c in series.items():
                groups: dict[int, Terms] = {}
                for term in polynomials.terms(-c):
                    powers = [pair for pair in term[0] if pair[0] in self._parameters]
                    if not powers or powers[0][0] % share.parts == share.number:
                        groups.setdefault(sum(e for _, e in powers), []).append(term)
                for degree, terms in groups.items():
                    part = parts.setdefault((order, degree), {})
                    part[key] = self._image(polynomials.from_terms(terms))
        return parts

    def averaged(self, order: int, report: Callable[[int, int], None]) -> Poly:
        """Return the terms of g_order through the degree."""
        for i in range(len(self._averaged) + 1, order + 1):
            readings = [self._solve(i, e) for e in range(self._degree + 1)]
            self._averaged[i] = self._plain.polynomials.sum(
                readings[-1:] if self._share.number else readings
            )
            report(i, self._plain.polynomials.size(self._averaged[i]))
            self._forget(i - self._leg.rhs.reach())
        return self._averaged[order]

    def _solve(self, i: int, e: int) -> Poly:
        """Integrate psi_t = -(psi_x N + psi_t D) for one part, and read its share of g_i."""
        ring, sides = self._ring, self._last if e == self._degree else self._whole
        rate = ring.dot(
            (known[i - j, e - d], factor)
            for known, factors in zip((self._slopes, self._rates), sides)
            for (j, d), factor in factors.items()
            if (i - j, e - d) in known
        )
        psi = ring.integral(rate, ring.origin)
        if rate:
            self._slopes[i, e], self._rates[i, e] = ring.partial(psi, 0), rate
        return self._reading(self._leg, psi)

    def _forget(self, order: int) -> None:
        for degree in range(self._degree + 1):
            self._slopes.pop((order, degree), None)
            self._rates.pop((order, degree), None)
