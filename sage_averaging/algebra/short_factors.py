"""Sums of long polynomials times short ones, where the short ones share their monomials.

With many generators, FLINT adds, and multiplies by one term, several times faster than it
multiplies by a few terms. So the long factors of each monomial are added first.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from .polynomials import Monomial, Poly, Polynomials

_LONG, _SHORT = 40, 12
# Each monomial must stand in this many terms, on average.
_LEAST_SHARING = 2


class ShortFactors:
    """For FLINT's polynomials over QQ. It remembers the short factors that it has met."""

    def __init__(self, ring: Polynomials) -> None:
        self._ring = ring
        self._split: dict[int, tuple[Poly, list[tuple[Monomial, Any]]]] = {}
        self._monomials: dict[Monomial, Poly] = {}

    def __call__(self, pairs: Iterable[tuple[Poly, Poly]]) -> Poly:
        products, long_pairs = [], []
        for a, b in pairs:
            if len(a) < _LONG or len(b) > _SHORT:
                products.append(a * b)
            else:
                long_pairs.append((a, b))
        groups = defaultdict(list)
        for a, b in long_pairs:
            for monomial, c in self._terms(b):
                groups[monomial].append((a, c))
        if sum(map(len, groups.values())) < _LEAST_SHARING * len(groups):
            products += [a * b for a, b in long_pairs]
        else:
            products += [self._product(*group) for group in groups.items()]
        return self._ring.sum(products)

    def _terms(self, p: Poly) -> list[tuple[Monomial, Any]]:
        if id(p) not in self._split:  # p is kept too, so that no other object gets its id
            monomials = [monomial for monomial, _ in self._ring.terms(p)]
            self._split[id(p)] = p, list(zip(monomials, p.coeffs()))
        return self._split[id(p)][1]

    def _product(self, monomial: Monomial, weighted: list[tuple[Poly, Any]]) -> Poly:
        if monomial not in self._monomials:
            self._monomials[monomial] = self._ring.from_terms([(monomial, self._ring.ground.one())])
        (total, first), *others = sorted(weighted, key=lambda pair: len(pair[0]))
        for a, c in others:
            total = total - a if c == -first else total + (a if c == first else a * (c / first))
        return total * (self._monomials[monomial] * first)
