"""A result as plain data: a polynomial over a factored denominator, in named quantities."""

from collections.abc import Callable, Iterable
from functools import cache
from math import prod
from typing import NamedTuple

from sage.rings.qqbar import AA, QQbar
from sage.structure.element import parent
from sage.symbolic.ring import SR

from ..algebra.polynomials import Monomial, Terms
from .trees import Expression, balanced_sum, long_sum

_DEEPEST = 32  # of the recursion over the factors of a monomial


class Formula(NamedTuple):
    """One component of one answer, as terms that belong to no ring and can be saved."""

    meanings: dict[int, Expression]
    """What each index in a monomial stands for."""
    numerator: Terms
    denominator: list[tuple[Terms, int]]

    def symbolic(self) -> Expression:
        """Return the expanded expression."""
        return long_sum(self.summands())

    def summands(self, factor: Expression | None = None) -> list[Expression]:
        """Return the terms, each times ``factor``."""
        common, meanings = SR.one() if factor is None else factor, _in_one_field(self.meanings)
        for terms, power in self.denominator:
            common *= balanced_sum(_expanded(terms, meanings, SR.one())) ** -power
        return _expanded(self.numerator, meanings, common)

    def times(self, symbol: Expression, power: int) -> "Formula":
        """Multiply by a power of a symbol that does not occur yet."""
        if not power:
            return self
        index = max(self.meanings, default=0) + 1
        numerator = [((*monomial, (index, power)), c) for monomial, c in self.numerator]
        return Formula(self.meanings | {index: symbol}, numerator, self.denominator)


def symbolic_sum(formulas: Iterable[Formula]) -> Expression:
    return balanced_sum(formula.symbolic() for formula in formulas)


def _in_one_field(meanings: dict[int, Expression]) -> dict[int, Expression]:
    """Sage cannot multiply its I by an element of AA, so beside one, all numbers go to QQbar."""
    numbers = {n: e.pyobject() for n, e in meanings.items() if e.is_numeric()}
    if len(numbers) < 2 or not any(parent(number) is AA for number in numbers.values()):
        return meanings
    return meanings | {n: SR(QQbar(c)) for n, c in numbers.items() if parent(c) is not AA}


class _Products(dict[Monomial, Expression]):
    """Monomials times ``common``. Each is made from the one that lacks its last factor."""

    def __init__(self, power: Callable[[tuple[int, int]], Expression], common: Expression) -> None:
        self._power, self[()] = power, common

    def __missing__(self, monomial: Monomial) -> Expression:
        if len(monomial) % _DEEPEST:
            self[monomial] = self[monomial[:-1]] * self._power(monomial[-1])
        else:
            self[monomial] = prod(map(self._power, monomial), start=self[()])
        return self[monomial]


def _expanded(
    terms: Terms, meanings: dict[int, Expression], common: Expression
) -> list[Expression]:
    power = cache(lambda pair: meanings[pair[0]] ** pair[1])
    # Many terms share their last two factors, and many the others.
    heads, tails = _Products(power, common), _Products(power, SR.one())
    return [heads[monomial[:-2]] * tails[monomial[-2:]] * SR(c) for monomial, c in terms]
