"""Polynomials over QQ and small prime fields, held by Sage, for use without python-flint."""

from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from .polynomials import Poly, Polynomials, Terms

LARGEST_PRIME = 2**29


class SingularPolynomials(Polynomials):
    def __init__(self, ground: Any, count: int) -> None:
        self._ring = PolynomialRing(ground, count, [f"g{i}" for i in range(count)], order="lex")
        super().__init__(ground, count)

    def from_terms(self, terms: Terms) -> Poly:
        return self._ring({self.exponents(m): c for m, c in terms})

    def terms(self, p: Poly) -> Terms:
        return [(tuple(m.sparse_iter()), c) for m, c in zip(p.exponents(), p.coefficients())]

    def derivative(self, p: Poly, index: int) -> Poly:
        return p.derivative(self._ring.gen(index))

    def remainder(self, p: Poly, relation: Poly) -> Poly:
        return p.reduce([relation])

    def quotient(self, p: Poly, divisor: Poly) -> Poly | None:
        quotient, remainder = p.quo_rem(divisor)
        return None if remainder else quotient

    def _divide(self, p: Poly, integer: int) -> Poly:
        return p * ~self.ground(integer)

    def degrees(self, p: Poly) -> list[int]:
        return list(p.degrees())

    def size(self, p: Poly) -> int:
        return int(p.number_of_terms())

    def factors(self, p: Poly) -> list[tuple[Poly, int]]:
        return [(factor, int(power)) for factor, power in p.factor()]
