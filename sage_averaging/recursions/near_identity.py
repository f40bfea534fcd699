"""Composition and inversion of maps x + eps u_1 + eps^2 u_2 + ..., with first derivatives only."""

from collections.abc import Callable

from ..algebra.series import Series, SeriesRing
from .equation import Field

Expansion = Callable[[int], Field]
"""The terms of a series in eps, by order. For a map, order 0 is the identity."""


def remembered(term: Expansion) -> Expansion:
    """Cache ``term``. Orders are computed upwards, which keeps recursive definitions shallow."""
    known: dict[int, Field] = {}

    def lookup(order: int) -> Field:
        for i in range(len(known), order + 1):
            known[i] = term(i)
        return known[order]

    return lookup


class Substitution:
    """The operator h -> h o V for a near-identity map V.

    If DV W = dV/d(eps), then h o V solves d/d(eps) = D( ) W, a linear equation like transport.
    """

    def __init__(self, ring: SeriesRing, near_identity: Expansion) -> None:
        self._ring, self._map = ring, near_identity
        self._map_jacobian = self._jacobians(near_identity)
        self._velocity = remembered(self._velocity_term)

    def _jacobians(self, expansion: Expansion) -> Callable[[int], list[Field]]:
        known: dict[int, list[Field]] = {}

        def lookup(order: int) -> list[Field]:
            if order not in known:
                known[order] = [self._ring.gradient(series) for series in expansion(order)]
            return known[order]

        return lookup

    def _along_velocity(self, jacobian: Callable[[int], list[Field]], n: int, first: int) -> Field:
        """Return the sum of jacobian(j) W_(n-j) for first <= j <= n."""
        products = [(jacobian(j), self._velocity(n - j)) for j in range(first, n + 1)]
        return [
            self._ring.dot(pair for rows, w in products for pair in zip(rows[c], w))
            for c in range(self._ring.dimension)
        ]

    def _velocity_term(self, n: int) -> Field:
        ring, lower = self._ring, self._along_velocity(self._map_jacobian, n, 1)
        return [
            ring.sum([ring.scaled(term, n + 1), ring.negative(part)])
            for term, part in zip(self._map(n + 1), lower)
        ]

    def _of_field(self, field: Field) -> Expansion:
        def term(n: int) -> Field:
            if not n:
                return field
            return [self._ring.scaled(s, 1, n) for s in self._along_velocity(jacobian, n - 1, 0)]

        result = remembered(term)
        jacobian = self._jacobians(result)
        return result

    def _convolution(self, outer: Expansion, first: int) -> Expansion:
        """Return the terms of (the part of ``outer`` o V that has V's orders >= ``first``)."""
        images: dict[int, Expansion] = {0: self._map} if first else {}

        def term(n: int) -> Field:
            parts = []
            for j in range(n + 1 - first):
                if j not in images:
                    images[j] = self._of_field(outer(j))
                parts.append(images[j](n - j))
            return _added(self._ring, parts)

        return term

    def composed(self, outer: Expansion) -> Expansion:
        """Return ``outer`` o V."""
        return remembered(self._convolution(outer, 0))

    def inverse(self) -> Expansion:
        """Return the map U with U o V = identity."""

        def term(n: int) -> Field:
            return [self._ring.negative(s) for s in lower(n)] if n else self._map(0)

        result = remembered(term)
        lower = self._convolution(result, 1)
        return result


def _added(ring: SeriesRing, fields: list[Field]) -> Field:
    return [ring.sum(field[c] for field in fields) for c in range(ring.dimension)]


def pushed_forward(ring: SeriesRing, near_identity: Expansion, field: Expansion) -> Expansion:
    """Return DV g, the velocity of V(x) when x' = g."""

    def term(n: int) -> Field:
        pairs: list[list[tuple[Series, Series]]] = [[] for _ in range(ring.dimension)]
        for j in range(n):
            for c, series in enumerate(near_identity(j)):
                pairs[c] += zip(ring.gradient(series), field(n - j))
        return [ring.dot(component) for component in pairs]

    return remembered(term)
