"""Parameters that only repeat an earlier one at a higher order, as in a_0 + eps a_1 + eps^2 a_2.

If F_q = c eps^s F_p, then F depends on p and q only through p + c eps^s q, and so does every
result. We say that q follows its leader p. The recursions run with q = 0, in a ring without q, and
the series is put in the place of p afterwards.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from sage.rings.rational_field import QQ

from ..algebra.polynomials import Poly
from ..algebra.series import Series
from .equation import Equation, Field
from .near_identity import Expansion

_Slope = dict[tuple[int, Any], Any]
"""A derivative of the right-hand side: its rational coefficients, by order and place."""


class Follower(NamedTuple):
    """The generator q, and p, s and c."""

    generator: int
    leader: int
    delay: int
    factor: Any


def followers_in(equation: Equation) -> list[Follower]:
    orders = {i for rhs, _, _ in equation.legs for i in (*rhs.numerators, *rhs.denominators)}
    if len(orders) < 2 or equation.ring.polynomials.ground is not QQ:
        return []
    alike = defaultdict(list)
    for index, slope in _slopes(equation).items():
        order, _ = first = min(slope)
        shape = frozenset((i - order, place, c / slope[first]) for (i, place), c in slope.items())
        alike[shape].append((order, index, slope[first]))
    return [
        Follower(index, leader, order - lowest, scale / unit)
        for (lowest, leader, unit), *others in map(sorted, alike.values())
        for order, index, scale in others
        if order > lowest
    ]


def _slopes(equation: Equation) -> dict[int, _Slope]:
    """Return the derivative by each parameter that occurs nowhere but in the right-hand side."""
    ring, slopes = equation.ring.polynomials, defaultdict[int, _Slope](dict)
    bound = {index for p in _other_polys(equation) for index in ring.used(p)}
    bound |= {n for n, g in equation.ring.coefficients.generators.items() if not g.is_free}
    for order, place, series in _parts(equation):
        for key, p in series.items():
            for monomial, c in ring.terms(p):
                for index, exponent in monomial:
                    if index not in bound:
                        rest = tuple((i, left) for i, e in monomial if (left := e - (i == index)))
                        slopes[index][order, (place, key, rest)] = c * exponent
    return slopes


def _parts(equation: Equation) -> Iterator[tuple[int, tuple[int, int], Series]]:
    """Yield N_i and D_i with their order, leg and component. That of D is -1."""
    for leg, (rhs, _, _) in enumerate(equation.legs):
        for order, field in rhs.numerators.items():
            yield from ((order, (leg, c), series) for c, series in enumerate(field))
        yield from ((order, (leg, -1), series) for order, series in rhs.denominators.items())


def _other_polys(equation: Equation) -> Iterator[Poly]:
    coefficients = equation.ring.coefficients
    yield from (*equation.coordinates, equation.inverse_period, *coefficients.side_relations)
    yield from (p for leg in equation.legs for p in leg.end)
    for generator in coefficients.generators.values():
        yield from generator.derivatives.values()
        if generator.relation is not None:
            yield generator.relation


class Followers:
    """The equation without them, and the way back from its results."""

    def __init__(self, equation: Equation, followers: list[Follower]) -> None:
        self._ring, coefficients = equation.ring, equation.ring.coefficients
        zeros = {follower.generator: QQ.zero() for follower in followers}
        self._kept = sorted(coefficients.generators.keys() - zeros)
        narrow, image = coefficients.specialised(self._kept, zeros, QQ, QQ)
        narrow.side_relations = list(map(image, coefficients.side_relations))
        self.leading = equation.mapped(narrow, image)
        wide = self._ring.polynomials
        self._rates = defaultdict[tuple[int, int], Poly](lambda: wide.zero)
        """The sums of s c q, by leader and delay."""
        for generator, leader, delay, factor in followers:
            self._rates[leader, delay] += wide.gen(generator) * wide.constant(delay * factor)

    def restored(self, expansion: Expansion, start: int = 0) -> Expansion:
        """Put the series into a result of :attr:`leading`, whose terms begin at order ``start``."""
        ring, narrow = self._ring, self.leading.ring.polynomials
        rows: dict[int, list[Field]] = {}

        def shifted(order: int, delay: int) -> Field:
            """Return what the term of ``order`` adds to that of ``order + delay``."""
            if order not in rows:
                rows[order] = [[ring.map(widened, series) for series in expansion(order)]]
            row = rows[order]
            while len(row) <= delay:
                row.append([self._next(earlier) for earlier in zip(*row)])
            return row[delay]

        def widened(p: Poly) -> Poly:
            return narrow.moved(p, ring.polynomials, self._kept)

        @cache
        def term(order: int) -> Field:
            # The highest order goes first, since it brings the others with it.
            summands = [shifted(m, order - m) for m in range(order, start - 1, -1)]
            return [ring.sum(component) for component in zip(*summands)]

        return term

    def _next(self, earlier: tuple[Series, ...]) -> Series:
        """Return the next term of H = h(p + c eps^s q + ...), by eps H' = sum s c eps^s q H_p."""
        ring, n = self._ring.polynomials, len(earlier)
        factors = [(p, s, ring.divide(rate, n)) for (p, s), rate in self._rates.items() if s <= n]
        return self._ring.collect(
            (key, ring.derivative(c, leader) * factor)
            for leader, delay, factor in factors
            for key, c in earlier[n - delay].items()
        )
