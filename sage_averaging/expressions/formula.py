"""A result as plain data: a polynomial over a factored denominator, in named quantities."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from sage.symbolic.ring import SR

from ..algebra.coefficients import Coefficients
from ..algebra.polynomials import Monomial, Poly, Polynomials, Terms
from .trees import POW, Expression, balanced_sum


class Formula(NamedTuple):
    meanings: dict[int, Expression]
    """What each index in a monomial stands for."""
    numerator: Terms
    denominator: list[tuple[Terms, int]]

    def symbolic(self) -> Expression:
        """Return the expanded expression."""
        common = SR.one()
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
    shifts = {}
    for index in ring.used(numerator) if divisors else []:
        root = generators[index]
        if root.degree and root.meaning.operator() is POW and root.meaning.variables():
            radicand = ring.gen(index) ** root.degree - root.relation
            times, unit, divisors = _without_radicand(ring, radicand, divisors)
            numerator, shifts[index] = numerator * unit**times, -times * root.degree
    terms = ring.terms(numerator)
    if any(shifts.values()):
        terms = [(_shifted(monomial, shifts), c) for monomial, c in terms]
    meanings = {index: generators[index].meaning for index in sorted(used)}
    return Formula(meanings, terms, [(ring.terms(q), power) for q, power in divisors])


def _without_radicand(
    ring: Polynomials, radicand: Poly, divisors: list[tuple[Poly, int]]
) -> tuple[int, Poly, list[tuple[Poly, int]]]:
    """Take a radicand out of the denominator, so that sqrt(q)/q is written as 1/sqrt(q).

    Return how often it goes, the number by which it differs from those factors, and the rest.
    """
    counts = [0] * len(divisors)
    for n, (divisor, _) in enumerate(divisors):
        while (quotient := ring.quotient(radicand, divisor)) is not None:
            radicand, counts[n] = quotient, counts[n] + 1
    if ring.used(radicand):
        return 0, ring.one, divisors
    times = min(power // count for (_, power), count in zip(divisors, counts) if count)
    rest = [(q, power - times * count) for (q, power), count in zip(divisors, counts)]
    return times, radicand, [(q, power) for q, power in rest if power]


def _shifted(monomial: Monomial, shifts: dict[int, int]) -> Monomial:
    powers = dict.fromkeys(shifts, 0) | dict(monomial)
    pairs = ((index, power + shifts.get(index, 0)) for index, power in sorted(powers.items()))
    return tuple(pair for pair in pairs if pair[1])


def symbolic_sum(formulas: Iterable[Formula]) -> Expression:
    return balanced_sum(formula.symbolic() for formula in formulas)


def _expanded(terms: Terms, meanings: dict[int, Expression], common: Expression) -> Expression:
    power = cache(lambda pair: meanings[pair[0]] ** pair[1])
    # The terms are sorted, so each shares its first factors with the one before.
    previous: Monomial = ()
    partial, summands = [common], []
    for monomial, c in terms:
        shared = 0
        for pair, other in zip(monomial, previous):
            if pair != other:
                break
            shared += 1
        del partial[shared + 1 :]
        for pair in monomial[shared:]:
            partial.append(partial[-1] * power(pair))
        summands.append(partial[-1] * SR(c))
        previous = monomial
    return balanced_sum(summands)
