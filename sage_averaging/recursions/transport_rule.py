"""One step of the transport recursion, and what is read from it.

Let psi(t, x) be where the solution through x at time t was at the start. It is constant along
solutions, so for x' = N/(1 + D) it solves the linear equation

    (1 + D) psi_t + Dpsi N = 0,

which gives psi_i by one integration from the earlier orders. The components do not interact.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..algebra.polynomials import Poly
from ..algebra.series import Series, SeriesRing
from .equation import Leg, Vector
from .operators import Operator, Operators, operators
from .read_ahead import ReadAhead, Reading

Psi = list[list[Series]]
"""One order, by leg and component."""

# Reading an order without building it pays if the right-hand side has this many terms a harmonic.
_SHORTCUT_DENSITY = 1.6


class Source(NamedTuple):
    """An earlier psi, and on each leg the operator that takes it to the next one, if any."""

    psi: Psi
    operators: Sequence[Operator | None]
    rates: Psi | None = None
    """Its time derivatives, if they are at hand."""


@dataclass
class Rule:
    """How psi goes along ``legs`` from the functions ``start``. It holds no orders."""

    ring: SeriesRing
    start: Vector
    legs: list[Leg]
    reading: Reading
    may_read_ahead: bool = True
    finish: Callable[[Vector], Vector] = list
    """A linear map that is applied to each vector of readings."""

    @cached_property
    def reads_ahead(self) -> bool:
        factors = [series for leg in self.legs for series in leg.rhs.all_series()]
        is_dense = sum(map(self.ring.size, factors)) >= _SHORTCUT_DENSITY * sum(map(len, factors))
        return self.may_read_ahead and is_dense

    @cached_property
    def operators(self) -> list[Operators]:
        """By leg."""
        is_polar = self.reads_ahead and self.ring.polynomials.can_fold and self.start[0]
        return [
            operators(
                self.ring, leg.rhs, self.start[0] if is_polar and leg.rhs.denominators else None
            )
            for leg in self.legs
        ]

    def reach(self) -> int:
        return max(leg.rhs.reach() for leg in self.legs)

    def identity(self) -> Psi:
        return [list(map(self.ring.constant, self.start)) for _ in self.legs]

    def size(self, psi: Psi) -> int:
        return sum(self.ring.size(series) for leg in psi for series in leg)

    def sources(
        self, built: Mapping[int, Psi], order: int, rates: Psi | None = None
    ) -> list[Source]:
        """Return what ``order`` is made from. ``rates`` belong to the order before it."""
        return [
            Source(
                psi,
                [by_gap.get(order - j) for by_gap in self.operators],
                rates if j == order - 1 else None,
            )
            for j, psi in built.items()
        ]

    def built(self, sources: Sequence[Source]) -> tuple[Psi, Psi]:
        """Return the next order, and its time derivatives."""
        ring, psi, rates = self.ring, Psi(), Psi()
        values: list[Poly | None] = [None] * len(self.start)
        for n, leg in enumerate(self.legs):
            if n:
                values = [ring.at(series, leg.start) for series in psi[-1]]
            rates.append([self._rate(sources, n, c) for c in range(len(self.start))])
            psi.append([ring.integral(r, leg.start, v) for r, v in zip(rates[-1], values)])
        return psi, rates

    def _rate(self, sources: Sequence[Source], leg: int, component: int) -> Series:
        """Return the next psi_t, which is -sum of Dpsi_j N_(i-j) + (psi_j)_t D_(i-j)."""
        ring, pairs = self.ring, list[tuple[Series, Series]]()
        for earlier, by_leg, rates in sources:
            psi, operator = earlier[leg][component], by_leg[leg]
            if operator is not None:
                pairs += [(ring.map(derive, psi), factor) for derive, factor in operator.directions]
                if operator.denominator:
                    rate = ring.time_derivative(psi) if rates is None else rates[leg][component]
                    pairs.append((rate, operator.denominator))
        return ring.dot(pairs)

    def read(self, *summands: Psi) -> Vector:
        """Return the reading of one order, summed over the legs."""
        return self.finish(
            [
                self.ring.polynomials.sum(
                    self.reading(leg, by_component[c])
                    for psi in summands
                    for leg, by_component in zip(self.legs, psi)
                )
                for c in range(len(self.start))
            ]
        )

    def read_ahead(self, sources: Sequence[Source]) -> Vector:
        """Return the reading of the next order without building it."""

        def total(component: int) -> Poly:
            return self.ring.polynomials.multiplier()(
                pair
                for psi, by_leg, _ in sources
                for ahead, by_component, operator in zip(self._ahead, psi, by_leg)
                if operator is not None
                for pair in ahead.factors(by_component[component], operator)
            )

        return self.finish([self.ring.reduce(total(c)) for c in range(len(self.start))])

    @cached_property
    def _ahead(self) -> list[ReadAhead]:
        return [ReadAhead(self.ring, leg, self.reading) for leg in self.legs]


def averaged_reading(ring: SeriesRing) -> Reading:
    """Read g_i: at multiples of the period psi is the flow of -g, so take the part linear in t."""
    return lambda leg, psi: (
        -ring.polynomials.sum(c for (p, _, s), c in psi.items() if p == 1 and not s)
    )


def melnikov_reading(ring: SeriesRing) -> Reading:
    """Read f_i: on legs that run from the period back to 0, it is the total change of psi_i."""

    def change(leg: Leg, psi: Series) -> Poly:
        varying = {key: c for key, c in psi.items() if any(key)}
        return ring.at(varying, leg.end) - ring.at(varying, leg.start)

    return change
