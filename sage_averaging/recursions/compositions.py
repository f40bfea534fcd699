"""Polynomials evaluated at a near-identity map, in rotating coordinates."""

from collections.abc import Callable

from ..algebra.polynomials import Poly
from ..algebra.series import Series
from .equation import Field
from .rotating import Rotating

Exponents = tuple[int, ...]
"""One for each variable."""
ByMonomials = dict[Exponents, Series]
"""A polynomial in the variables, as the coefficient of each monomial."""


def by_monomials(frame: Rotating, series: Series) -> ByMonomials:
    polynomials, groups = frame.ring.polynomials, ByMonomials()
    indices = [polynomials.used(x)[0] for x in frame.coordinates]
    for key, c in series.items():
        parts: dict[Exponents, Poly] = {(): c}
        for index in indices:
            parts = {
                (*exponents, power): part
                for exponents, p in parts.items()
                for power, part in polynomials.split(p, index).items()
            }
        for exponents, part in parts.items():
            groups.setdefault(exponents, {})[key] = part
    return groups


class Powers:
    """The monomials in a real map, whose eps^n term is ``term(n)``. No later term is read."""

    def __init__(self, frame: Rotating, term: Callable[[int], Field]) -> None:
        self._frame, self._ring, self._term = frame, frame.ring, term
        self._known: dict[tuple[Exponents, int], Series] = {}

    def factors(self, polynomial: ByMonomials, n: int) -> list[tuple[Series, Series]]:
        """Return products that add up to the eps^n term of ``polynomial`` at the map."""
        return [(self._power(exponents, n), c) for exponents, c in polynomial.items()]

    def _power(self, exponents: Exponents, n: int) -> Series:
        if not any(exponents):
            return {} if n else self._ring.constant(self._ring.polynomials.one)
        if (exponents, n) not in self._known:
            self._known[exponents, n] = self._computed(exponents, n)
        return self._known[exponents, n]

    def _computed(self, exponents: Exponents, n: int) -> Series:
        ring, variable = self._ring, max(v for v, e in enumerate(exponents) if e)
        lower = tuple(e - (v == variable) for v, e in enumerate(exponents))
        if not any(lower):
            return self._term(n)[variable]
        mirrored = tuple(exponents[partner] for partner in self._frame.partners)
        if mirrored > exponents:
            return self._frame.conjugate(self._power(mirrored, n))
        pairs = [(self._power(lower, j), self._term(n - j)[variable]) for j in range(n + 1)]
        if sum(exponents) == exponents[variable] == 2:
            doubled = [(a, ring.scaled(b, 2)) for b, a in pairs[: (n + 1) // 2]]
            pairs = doubled + pairs[n // 2 : n // 2 + 1 - n % 2]
        return ring.dot(pairs)
