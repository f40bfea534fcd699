"""The flow of an autonomous field g = sum of eps^i g_i, which links f_i and g_i."""

from collections.abc import Callable
from math import factorial

from ..algebra.polynomials import Poly
from ..algebra.series import SeriesRing
from .equation import Field, Vector


class LieSeries:
    """The flow of g is the sum of t^m/m! L^m x, where L h = Dh g.

    ``field(i)`` returns g_i. The eps^i term of L^m x needs only g_1, ..., g_(i-m+1).
    """

    def __init__(self, ring: SeriesRing, field: Callable[[int], Vector]) -> None:
        self._ring, self._field = ring, field
        self._rows: dict[int, dict[int, Vector]] = {}
        self._jacobians: dict[tuple[int, int], list[Vector]] = {}

    def _higher_powers(self, order: int) -> dict[int, Vector]:
        """Return the eps^order terms of L^m x, for m >= 2."""
        for i in range(len(self._rows) + 1, order + 1):
            self._rows[i] = {m: self._power(m, i) for m in range(2, i + 1)}
        return self._rows[order]

    def _power(self, m: int, order: int) -> Vector:
        ring = self._ring
        pairs = [
            (self._jacobian(m - 1, order - j), self._field(j)) for j in range(1, order - m + 2)
        ]
        return [
            ring.reduce(
                ring.polynomials.sum(
                    a * b for jacobian, g in pairs for a, b in zip(jacobian[c], g) if a and b
                )
            )
            for c in range(ring.dimension)
        ]

    def _jacobian(self, m: int, order: int) -> list[Vector]:
        if (m, order) not in self._jacobians:
            vector = self._field(order) if m == 1 else self._rows[order][m]
            self._jacobians[m, order] = [[d(p) for d in self._ring.derivations] for p in vector]
        return self._jacobians[m, order]

    def flow_term(self, order: int) -> Field:
        """Return the eps^order term of the flow, a polynomial in t."""
        powers = {1: self._field(order)} | self._higher_powers(order)
        return [
            self._ring.pruned(((m, 0, 0), vector[c]) for m, vector in powers.items())
            for c in range(self._ring.dimension)
        ]

    def map_term(self, order: int, time: Poly) -> Vector:
        """Return the eps^order term of the flow over ``time``."""
        instant = self._ring.origin._replace(time=time)
        return [self._ring.at(series, instant) for series in self.flow_term(order)]

    def nonlinear_part(self, order: int) -> Vector:
        """Return what the lower orders of g add to the eps^order term of the time-1 map."""
        ring = self._ring.polynomials
        powers = self._higher_powers(order).items()
        return [
            ring.sum(ring.divide(vector[c], factorial(m)) for m, vector in powers)
            for c in range(self._ring.dimension)
        ]


class Logarithm:
    """The field whose flow over the period is the map x + sum of eps^i f_i."""

    def __init__(
        self, ring: SeriesRing, melnikov: Callable[[int], Vector], inverse_period: Poly
    ) -> None:
        self._ring, self._melnikov, self._inverse_period = ring, melnikov, inverse_period
        self._unit_time: dict[int, Vector] = {}
        self._flow = LieSeries(ring, self._unit_time.__getitem__)

    def known_orders(self) -> range:
        return range(1, len(self._unit_time) + 1)

    def term(self, order: int) -> Vector:
        """Return g_order."""
        self._melnikov(order)
        for i in range(len(self._unit_time) + 1, order + 1):
            lower = self._flow.nonlinear_part(i)
            self._unit_time[i] = [f - part for f, part in zip(self._melnikov(i), lower)]
        return [self._ring.reduce(p * self._inverse_period) for p in self._unit_time[order]]
