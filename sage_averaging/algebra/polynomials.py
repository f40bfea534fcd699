"""The interface to multivariate polynomials, whichever library holds them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from heapq import heapify, heappop, heappush
from math import prod
from operator import add
from typing import Any

from .written_polynomials import terms_in

Poly = Any
Monomial = tuple[tuple[int, int], ...]
"""Pairs (index of a generator, exponent), by increasing index."""
Terms = list[tuple[Monomial, Any]]


class NotInvertibleError(ZeroDivisionError):
    """The ground ring cannot divide by an integer."""

    def __init__(self, divisor: int) -> None:
        super().__init__(f"cannot divide by {divisor}")
        self.divisor = divisor


class Polynomials(ABC):
    """Polynomials in ``count`` generators over ``ground``, in lexicographic order.

    Elements are the library's own objects. They add, subtract, multiply and take powers, and
    only zero is false. Coefficients go in and come out as elements of the Sage ring ``ground``.
    """

    can_fold = False
    """Whether the elements are FLINT's over QQ, which :mod:`.folded_series` needs."""

    def __init__(self, ground: Any, count: int) -> None:
        self.ground, self.count = ground, count
        self.characteristic = int(ground.characteristic())
        self.zero = self.from_terms([])
        self.one = self.constant(1)

    @abstractmethod
    def from_terms(self, terms: Terms) -> Poly:
        """Return the sum of ``terms``, whose monomials are distinct."""

    @abstractmethod
    def terms(self, p: Poly) -> Terms:
        """Return the terms of ``p``, the leading one first."""

    @abstractmethod
    def derivative(self, p: Poly, index: int) -> Poly:
        """Differentiate by one generator, with the others held fixed."""

    @abstractmethod
    def remainder(self, p: Poly, relation: Poly) -> Poly:
        """Return a polynomial that is congruent to ``p`` modulo ``relation``."""

    @abstractmethod
    def quotient(self, p: Poly, divisor: Poly) -> Poly | None:
        """Return ``p / divisor``, or ``None`` if that is not known to be a polynomial."""

    @abstractmethod
    def degrees(self, p: Poly) -> list[int]:
        """Return the degree in each generator; those of zero are not positive."""

    @abstractmethod
    def size(self, p: Poly) -> int:
        """Return the number of terms."""

    def factors(self, p: Poly) -> list[tuple[Poly, int]]:
        """Return the irreducible factors of positive degree, with their multiplicities."""
        raise NotImplementedError(f"polynomials over {self.ground} cannot be factored")

    def constant(self, value: Any) -> Poly:
        return self.from_terms([((), self.ground(value))])

    def gen(self, index: int) -> Poly:
        return self.from_terms([(((index, 1),), self.ground.one())])

    def times(self, p: Poly, integer: int) -> Poly:
        return p * integer

    def divide(self, p: Poly, integer: int) -> Poly:
        """Return ``p / integer``. If the ring cannot divide, this raises even for ``p = 0``."""
        if self.characteristic and not self.ground(integer).is_unit():
            raise NotInvertibleError(abs(integer))
        return self._divide(p, integer)

    def _divide(self, p: Poly, integer: int) -> Poly:
        return p / integer

    def positive_degrees(self, p: Poly) -> dict[int, int]:
        """Return the degree in each generator that occurs in ``p``, by increasing index."""
        return {index: degree for index, degree in enumerate(self.degrees(p)) if degree > 0}

    def used(self, p: Poly) -> list[int]:
        """Return the indices of the generators that occur in ``p``."""
        return list(self.positive_degrees(p))

    def split(self, p: Poly, index: int) -> dict[int, Poly]:
        """Return the non-zero coefficients of ``p`` by powers of one generator."""
        groups: dict[int, Terms] = {}
        for monomial, coefficient in self.terms(p):
            rest = tuple(pair for pair in monomial if pair[0] != index)
            groups.setdefault(dict(monomial).get(index, 0), []).append((rest, coefficient))
        return {power: self.from_terms(groups[power]) for power in sorted(groups)}

    def integral(self, p: Poly, index: int) -> Poly:
        """Return the antiderivative by one generator that vanishes with it."""
        x = self.gen(index)
        return self.sum(
            self.divide(c, n + 1) * x ** (n + 1) for n, c in self.split(p, index).items()
        )

    def monomials(self, p: Poly, which: slice) -> list[Monomial]:
        return [monomial for monomial, _ in self.terms(p)[which]]

    def leading_coefficient(self, p: Poly) -> Any:
        return self.terms(p)[0][1]

    def coefficient(self, p: Poly, monomial: Monomial) -> Any:
        wanted = tuple(pair for pair in monomial if pair[1])
        return next((c for m, c in self.terms(p) if m == wanted), self.ground.zero())

    def composed(self, p: Poly, images: dict[int, Poly]) -> Poly:
        """Return ``p`` with polynomials for some generators, all at once."""
        raise NotImplementedError("only FLINT's polynomials are composed")

    def moved(self, p: Poly, other: "Polynomials", places: Sequence[int]) -> Poly:
        """Return ``p`` in ``other``, where generator n is number ``places[n]``."""
        terms = self.terms(p)
        return other.from_terms(
            [(tuple(sorted((places[i], e) for i, e in m)), c) for m, c in terms]
        )

    def packed(self, p: Poly) -> Any:
        """Return ``p`` as data that can be pickled."""
        return self.terms(p)

    def unpacked(self, data: Any) -> Poly:
        return self.from_terms(terms_in(data, self.ground) if isinstance(data, str) else data)

    def product(self, factors: Iterable[Poly]) -> Poly:
        return prod(factors, start=self.one)

    def substituted(self, p: Poly, values: dict[int, Any]) -> Poly:
        """Return ``p`` with elements of the ground ring for some generators."""
        collected: dict[Monomial, Any] = {}
        for monomial, c in self.terms(p):
            rest = tuple(pair for pair in monomial if pair[0] not in values)
            value = prod((values[i] ** e for i, e in monomial if i in values), start=c)
            collected[rest] = collected.get(rest, 0) + value
        return self.from_terms([term for term in collected.items() if term[1]])

    def sum(self, summands: Iterable[Poly]) -> Poly:
        """Add the smallest two again and again, since each addition copies both."""
        polys = list(summands)
        size = self.size
        if len(polys) < 3 or (len(polys) < 9 and size(polys[0]) < 100):
            return reduce(add, polys) if polys else self.zero
        heap = [(size(p), n, p) for n, p in enumerate(polys)]
        del polys
        heapify(heap)
        while len(heap) > 1:
            _, n, first = heappop(heap)
            total = first + heappop(heap)[2]
            heappush(heap, (size(total), n, total))
        return heap[0][2]

    def multiplier(self) -> Callable[[Iterable[tuple[Poly, Poly]]], Poly]:
        """Return a function that adds up products, whose right factors are short and recur."""
        return lambda pairs: self.sum([a * b for a, b in pairs])

    def exponents(self, monomial: Monomial) -> tuple[int, ...]:
        """Return ``monomial`` with one exponent for every generator."""
        dense = [0] * self.count
        for index, exponent in monomial:
            dense[index] = exponent
        return tuple(dense)


def packed_size(data: Any) -> int:
    """Return the number of terms of a packed polynomial. In a text, a spaced sign joins two."""
    return data.count(" ") // 2 + (data != "0") if isinstance(data, str) else len(data)


def monomial_of(exponents: Iterable[int]) -> Monomial:
    return tuple((index, int(exponent)) for index, exponent in enumerate(exponents) if exponent)
