"""A result as plain data: a polynomial over a factored denominator, in named quantities."""

from collections.abc import Iterable
from typing import NamedTuple

from sage.symbolic.ring import SR

from ..algebra.coefficients import Coefficients
from ..algebra.polynomials import Monomial, Poly, Terms
from .trees import Expression, balanced_sum


class Formula(NamedTuple):
    meanings: dict[int, Expression]
    """What each index in a monomial stands for."""
    numerator: Terms
    denominator: list[tuple[Terms, int]]

    def symbolic(self, factor: Expression | None = None) -> Expression:
        """Return the expanded expression, times ``factor``."""
        common = SR.one() if factor is None else factor
        for terms, power in self.denominator:
            common *= _expanded(terms, self.meanings, SR.one()) ** -power
        return _expanded(self.numerator, self.meanings, common)

    def times(self, symbol: Expression, power: int) -> "Formula":
        """Multiply by a power of a symbol that does not occur yet."""
        if not power:
            return self
        index = max(self.meanings, default=0) + 1
        numerator = [((*monomial, (index, power)), c) for monomial, c in self.numerator]
        return Formula(self.meanings | {index: symbol}, numerator, self.denominator)


def formula_of(coefficients: Coefficients, p: Poly) -> Formula:
    """Return ``p`` in lowest terms."""
    ring, generators = coefficients.polynomials, coefficients.generators
    numerator, inverses = coefficients.fraction(p)
    divisors = [(generators[index].inverse_of, power) for index, power in inverses]
    used = {index for q in [numerator, *(q for q, _ in divisors)] for index in ring.used(q)}
    return Formula(
        {index: generators[index].meaning for index in sorted(used)},
        ring.terms(numerator),
        [(ring.terms(q), power) for q, power in divisors],
    )


def symbolic_sum(formulas: Iterable[Formula]) -> Expression:
    return balanced_sum(formula.symbolic() for formula in formulas)


class _Products(dict[Monomial, Expression]):
    """Monomials as expressions. Each is one multiplication away from a shorter one."""

    def __init__(self, meanings: dict[int, Expression], common: Expression) -> None:
        self._meanings = meanings
        self._powers: dict[tuple[int, int], Expression] = {}
        self[()] = common

    def __missing__(self, monomial: Monomial) -> Expression:
        last = monomial[-1]
        if last not in self._powers:
            self._powers[last] = self._meanings[last[0]] ** last[1]
        product = self[monomial] = self[monomial[:-1]] * self._powers[last]
        return product


def _expanded(terms: Terms, meanings: dict[int, Expression], common: Expression) -> Expression:
    products = _Products(meanings, common)
    return balanced_sum(products[monomial] * SR(c) for monomial, c in terms)
