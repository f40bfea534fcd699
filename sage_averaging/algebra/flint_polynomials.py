"""Polynomials over QQ and prime fields, held by python-flint."""

import re
from collections.abc import Callable, Iterable, Sequence
from math import prod
from operator import getitem
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx, fmpz_mod_mpoly_ctx, nmod_mpoly_ctx
from flint.utils.flint_exceptions import DomainError
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ

from .polynomials import Monomial, Poly, Polynomials, Terms, monomial_of
from .short_factors import ShortFactors
from .written_polynomials import POWERS, terms_in

# With more generators than this, spelling out all exponents of a term costs more than multiplying.
_WIDE = 100
# Up to about this many, a monomial is one machine word.
_NARROW = 10
# From this degree, a polynomial in one generator is split faster by its terms than by halving.
_HIGH = 8

_POWER = re.compile(r"g[\d^]+")


class FlintPolynomials(Polynomials):
    def __init__(self, ground: Any, count: int) -> None:
        names = tuple(f"g{index}" for index in range(count))
        prime = int(ground.characteristic())
        self._context: Any
        if not prime:
            self._context = fmpq_mpoly_ctx.get(names, "lex")
        else:
            kind: Any = nmod_mpoly_ctx if prime < 2**63 else fmpz_mod_mpoly_ctx
            self._context = kind.get(names, ordering="lex", modulus=prime)
        self.can_fold = not prime
        super().__init__(ground, count)

    def _scalar(self, value: Any) -> Any:
        if self.characteristic:
            return int(value)
        return fmpq(int(value.numerator()), int(value.denominator()))

    def _number(self, c: Any) -> Any:
        return self.ground(int(c)) if self.characteristic else Rational((int(c.p), int(c.q)))

    def from_terms(self, terms: Terms) -> Poly:
        if self.count > _WIDE and terms:
            return self.sum(
                prod((self.gen(i) ** e for i, e in m), start=self.constant(c)) for m, c in terms
            )
        return self._context.from_dict({self.exponents(m): self._scalar(c) for m, c in terms})

    def constant(self, value: Any) -> Poly:
        return self._context.constant(self._scalar(self.ground(value)))

    def gen(self, index: int) -> Poly:
        return self._context.gen(index)

    def terms(self, p: Poly) -> Terms:
        if not p or (len(p) < 2 and self.count <= _WIDE) or len(p) * self.count < 200:
            return [(monomial_of(m), self._number(c)) for m, c in p.terms()]
        if self.count < 16 and max(degrees := self.degrees(p)) < 10**4:
            pairs = [[None, *((i, e + 1) for e in range(top))] for i, top in enumerate(degrees)]
            monomials: list[Any] = [tuple(filter(None, map(getitem, pairs, m))) for m in p.monoms()]
            return list(zip(monomials, map(self._number, p.coeffs())))
        # With many generators FLINT's text is the cheapest way out, since it omits exponents 0.
        return terms_in(p.str(), Rational if self.ground is QQ else self.ground)

    def monomials(self, p: Poly, which: slice) -> list[Monomial]:
        return [monomial_of(p.monomial(n)) for n in range(len(p))[which]]

    def leading_coefficient(self, p: Poly) -> Any:
        return self._number(p.leading_coefficient())

    def coefficient(self, p: Poly, monomial: Monomial) -> Any:
        return self._number(p[self.exponents(monomial)])

    def composed(self, p: Poly, images: dict[int, Poly]) -> Poly:
        return p.compose(*(images.get(index, self.gen(index)) for index in range(self.count)))

    def moved(self, p: Poly, other: Polynomials, places: Sequence[int]) -> Poly:
        if len(p) < _WIDE or self.count > _WIDE:
            return super().moved(p, other, places)
        if other.count == self.count:  # python-flint's projection would ignore the places
            return p.compose(*(other.zero if place < 0 else other.gen(place) for place in places))
        kept = {index: place for index, place in enumerate(places) if place >= 0}
        return p.project_to_context(other.zero.context(), kept)

    def packed(self, p: Poly) -> Any:
        return p.str()

    def unpacked(self, data: Any) -> Poly:
        if not isinstance(data, str):
            return super().unpacked(data)
        return type(self.zero)(data, self._context)

    def substituted(self, p: Poly, values: dict[int, Any]) -> Poly:
        return p.subs({index: self._scalar(value) for index, value in values.items()})

    def multiplier(self) -> Callable[[Iterable[tuple[Poly, Poly]]], Poly]:
        return (
            ShortFactors(self) if self.can_fold and self.count > _NARROW else super().multiplier()
        )

    def derivative(self, p: Poly, index: int) -> Poly:
        return p.derivative(index)

    def remainder(self, p: Poly, relation: Poly) -> Poly:
        return p % relation

    def quotient(self, p: Poly, divisor: Poly) -> Poly | None:
        try:
            return p / divisor
        except DomainError:
            return None

    def _divide(self, p: Poly, integer: int) -> Poly:
        if self.characteristic:
            return p * pow(integer, -1, self.characteristic)
        return p / integer

    def times(self, p: Poly, integer: int) -> Poly:
        return p * (integer % self.characteristic if self.characteristic else integer)

    def degrees(self, p: Poly) -> list[int]:
        return list(map(int, p.degrees()))

    def positive_degrees(self, p: Poly) -> dict[int, int]:
        if self.count <= _WIDE or len(p) * 4 > self.count:
            return super().positive_degrees(p)
        # Sorting puts the highest power of each generator last.
        return dict(sorted(map(POWERS.__getitem__, set(_POWER.findall(p.str())))))

    def size(self, p: Poly) -> int:
        return len(p)

    def factors(self, p: Poly) -> list[tuple[Poly, int]]:
        return [(factor, int(power)) for factor, power in p.factor()[1]]

    def integral(self, p: Poly, index: int) -> Poly:
        return super().integral(p, index) if self.characteristic else p.integral(index)

    def split(self, p: Poly, index: int) -> dict[int, Poly]:
        degree = int(p.degrees()[index])
        if degree <= 0:
            return {0: p} if p else {}
        if degree >= _HIGH and len(p) <= degree + 1 and self.can_fold:
            generator = self.gen(index)
            common = p.term_content().subs({index: 1})
            if self.used(core := p / common) == [index]:
                line = fmpq_mpoly_ctx.get((str(generator),), "lex")
                terms = list(core.project_to_context(line).terms())
                return {int(power): common * c for (power,), c in reversed(terms)}
        half = (degree + 1) // 2
        high, low = divmod(p, self.gen(index) ** half)
        upper = {power + half: part for power, part in self.split(high, index).items()}
        return self.split(low, index) | upper
