"""The equation that the recursions solve."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..algebra.coefficients import Coefficients
from ..algebra.polynomials import Poly
from ..algebra.series import Instant, Series, SeriesRing

Field = list[Series]
"""A vector field that depends on time."""
Vector = list[Poly]


@dataclass
class Quotient:
    """The right-hand side (sum of eps^i N_i) / (1 + sum of eps^i D_i), with i >= 1."""

    numerators: dict[int, Field]
    denominators: dict[int, Series]
    _terms: dict[int, Field] = field(default_factory=dict, init=False)

    def reach(self) -> int:
        """Return the highest power of eps, which is how far back a recursion reads."""
        return max([*self.numerators, *self.denominators], default=1)

    def all_series(self) -> Iterator[Series]:
        for numerator in self.numerators.values():
            yield from numerator
        yield from self.denominators.values()

    def mapped(self, ring: SeriesRing, image: Callable[[Poly], Poly]) -> "Quotient":
        """Apply ``image`` to each coefficient. Orders that vanish are left out."""
        fields = {i: [ring.map(image, s) for s in terms] for i, terms in self.numerators.items()}
        denominators = {i: ring.map(image, series) for i, series in self.denominators.items()}
        return Quotient(
            {i: terms for i, terms in fields.items() if any(terms)},
            {i: series for i, series in denominators.items() if series},
        )

    def term(self, ring: SeriesRing, order: int) -> Field:
        """Return F_order, from F_i = N_i - sum of D_j F_(i-j)."""
        for i in range(len(self._terms) + 1, order + 1):
            numerator = self.numerators.get(i, [{}] * ring.dimension)
            lower = [(self._terms[i - j], d) for j, d in self.denominators.items() if j < i]
            self._terms[i] = [
                ring.sum([n, ring.dot((f[c], ring.negative(d)) for f, d in lower)])
                for c, n in enumerate(numerator)
            ]
        return self._terms[order]


class Leg(NamedTuple):
    """A stretch of time, run in either direction, on which one formula holds."""

    rhs: Quotient
    start: Instant
    end: Instant


def legs_in_turn(ring: SeriesRing, sides: list[Quotient], ends: list[Instant]) -> list[Leg]:
    """The first starts at time 0, and each other one where the one before ends."""
    return list(map(Leg, sides, [ring.origin, *ends], ends))


@dataclass
class Equation:
    """The right-hand side as Fourier series with integer harmonics, which the recursions take."""

    ring: SeriesRing
    coordinates: Vector
    legs: list[Leg]
    """From time 0 to the period."""
    is_fourier: bool
    """Whether there is one leg, and its formula is itself periodic."""
    inverse_period: Poly

    @property
    def period(self) -> Poly:
        return self.legs[-1].end.time

    @property
    def has_moving_ends(self) -> bool:
        """Whether the time at which a leg ends depends on the state."""
        return any(d(leg.end.time) for leg in self.legs for d in self.ring.derivations)

    def mapped(self, coefficients: Coefficients, image: Callable[[Poly], Poly]) -> "Equation":
        """Return the same equation in other coefficients."""
        ring = SeriesRing(coefficients, self.ring.dimension)
        sides = [leg.rhs.mapped(ring, image) for leg in self.legs]
        legs = legs_in_turn(ring, sides, [Instant(*map(image, leg.end)) for leg in self.legs])
        coordinates, inverse = list(map(image, self.coordinates)), image(self.inverse_period)
        return Equation(ring, coordinates, legs, self.is_fourier, inverse)

    def backward_legs(self) -> list[Leg]:
        """Return the legs from the period back to 0."""
        legs = [Leg(leg.rhs, leg.end, leg.start) for leg in reversed(self.legs)]
        last, origin = legs[0].start, self.ring.origin
        keys = [key for leg in legs for series in leg.rhs.all_series() for key in series]
        if any(p for p, _, _ in keys) or last.sin or last.cos - origin.cos:
            return legs

        # The formulas are periodic, so time may start at 0: that keeps the period out of a leg.
        def earlier(instant: Instant) -> Instant:
            return origin if instant is last else instant._replace(time=instant.time - last.time)

        return [Leg(leg.rhs, earlier(leg.start), earlier(leg.end)) for leg in legs]
