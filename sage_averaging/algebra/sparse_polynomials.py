"""Polynomials over any Sage ring.

Sage's generic polynomials decide by ``==`` and ``!=`` whether a coefficient is zero, which can
lose an interval that merely contains zero. Here a term goes only if it is exactly zero.
"""

from operator import add, sub
from typing import Any

from sage.arith.power import generic_power

from .polynomials import Poly, Polynomials, Terms, monomial_of

_Exponents = tuple[int, ...]


class _Sparse:
    __slots__ = ("terms",)

    def __init__(self, terms: dict[_Exponents, Any]) -> None:
        self.terms = {exponents: c for exponents, c in terms.items() if c}

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __neg__(self) -> "_Sparse":
        return _Sparse({exponents: -c for exponents, c in self.terms.items()})

    def __add__(self, other: "_Sparse") -> "_Sparse":
        total = dict(self.terms)
        for exponents, c in other.terms.items():
            total[exponents] = total[exponents] + c if exponents in total else c
        return _Sparse(total)

    def __sub__(self, other: "_Sparse") -> "_Sparse":
        return self + -other

    def __mul__(self, other: "_Sparse | int") -> "_Sparse":
        if not isinstance(other, _Sparse):
            return _Sparse({exponents: c * other for exponents, c in self.terms.items()})
        total: dict[_Exponents, Any] = {}
        for right, b in other.terms.items():
            for left, a in self.terms.items():
                exponents = tuple(map(add, left, right))
                total[exponents] = total[exponents] + a * b if exponents in total else a * b
        return _Sparse(total)

    def __truediv__(self, integer: int) -> "_Sparse":
        return _Sparse({m: c / c.parent()(integer) for m, c in self.terms.items()})

    def __pow__(self, exponent: int) -> "_Sparse":
        return generic_power(self, exponent)


class SparsePolynomials(Polynomials):
    def from_terms(self, terms: Terms) -> Poly:
        return _Sparse({self.exponents(m): c for m, c in terms})

    def terms(self, p: Poly) -> Terms:
        return [(monomial_of(m), p.terms[m]) for m in sorted(p.terms, reverse=True)]

    def derivative(self, p: Poly, index: int) -> Poly:
        return _Sparse(
            {
                (*m[:index], m[index] - 1, *m[index + 1 :]): c * m[index]
                for m, c in p.terms.items()
                if m[index]
            }
        )

    def remainder(self, p: Poly, relation: Poly) -> Poly:
        """Apply relations ``monomial = 1``; others would only add rounding errors."""
        lead = max(relation.terms)
        coefficients = [relation.terms[m] for m in sorted(relation.terms)]
        if any(min(relation.terms)) or coefficients != [-1, 1]:
            return p
        total: dict[_Exponents, Any] = {}
        for m, c in p.terms.items():
            times = min(have // need for have, need in zip(m, lead) if need)
            rest = tuple(have - times * need for have, need in zip(m, lead))
            total[rest] = total[rest] + c if rest in total else c
        return _Sparse(total)

    def quotient(self, p: Poly, divisor: Poly) -> Poly | None:
        if list(divisor.terms.values()) != [1]:
            return None
        (lead,) = divisor.terms
        terms = {tuple(map(sub, m, lead)): c for m, c in p.terms.items()}
        return _Sparse(terms) if all(min(m) >= 0 for m in terms) else None

    def degrees(self, p: Poly) -> list[int]:
        return [max(column) for column in zip(*p.terms)] or [0] * self.count

    def size(self, p: Poly) -> int:
        return len(p.terms)
