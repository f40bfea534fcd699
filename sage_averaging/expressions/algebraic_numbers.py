"""Algebraic constants as generators, each with its minimal polynomial over the earlier ones."""

from itertools import product
from math import prod
from typing import Any

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar, number_field_elements_from_algebraics
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..algebra.polynomials import Monomial, Poly
from .generators import Generators, Plan
from .trees import Expression, Node

IMAGINARY_UNIT = SR(-1).sqrt()
# Beyond this degree, finding the relations between constants takes too long.
LARGEST_DEGREE = 48


def prime_factors(number: Any) -> list[tuple[Any, int]]:
    """Factor a positive rational, as far as trial division goes."""
    found = []
    for part, sign in [(number.numerator(), 1), (number.denominator(), -1)]:
        for factor, power in part.factor(limit=10**5) if part > 2**64 else part.factor():
            base, exponent = factor.perfect_power()
            found.append((base, int(sign * power * exponent)))
    return found


def algebraic_expression(number: Any) -> Expression:
    """Return an element of AA or QQbar as an expression, by square roots if it is quadratic."""
    polynomial = number.minpoly()
    if polynomial.degree() == 1:
        return SR(-polynomial[0])
    if polynomial.degree() > 2:
        return SR(number)
    middle = -polynomial[1] / 2
    square = middle**2 - polynomial[0]
    root = SR(abs(square.numerator()) * square.denominator()).sqrt() / square.denominator()
    root *= 1 if square > 0 else IMAGINARY_UNIT
    return middle + root if QQbar(middle + root) == number else middle - root


class AlgebraicNumbers(Generators):
    def __init__(self, symbols: list[Expression], plan: Plan) -> None:
        super().__init__(symbols, plan)
        self._numbers: dict[Node, Poly] = {}
        self.algebraic: list[int] = []
        """The indices of the algebraic constants."""
        self._only_prime_roots = True

    def imaginary_unit(self) -> Poly:
        return self._prime_root(IMAGINARY_UNIT, 2, -1)

    def real_and_imaginary(self, p: Poly) -> tuple[Poly, Poly]:
        """Return A and B, both free of I, with p = A + I B."""
        ring = self.polynomials
        if Node(IMAGINARY_UNIT) in self._numbers:
            used = ring.used(self.imaginary_unit())
            if not self.imaginary_unit() - ring.gen(used[0]):
                parts = ring.split(self.normal(p), used[0])
                return parts.get(0, ring.zero), parts.get(1, ring.zero)
        return p, ring.zero

    def _rational_power(self, base: Any, exponent: Any) -> Poly:
        """Return a rational power of a positive rational."""
        result = self.polynomials.one
        for prime, multiplicity in prime_factors(base):
            power = exponent * multiplicity
            result *= self.polynomials.constant(QQ(prime) ** power.floor())
            if rest := power - power.floor():
                step = self._step(("root", prime), QQ((1, rest.denominator())))
                result *= self._prime_root(SR(prime) ** step, int(~step), prime) ** int(rest / step)
        return result

    def _prime_root(self, meaning: Expression, degree: int, prime: Any) -> Poly:
        """I and real roots of distinct primes have no relations between them."""
        if Node(meaning) not in self._numbers and self._only_prime_roots:
            power = self.polynomials.constant(prime)
            self._numbers[Node(meaning)] = self._new_root(meaning, degree, power, prime > 2**64)
            self.algebraic.append(self._free)
        return self.algebraic_number(meaning)

    def algebraic_number(self, meaning: Expression) -> Poly:
        if Node(meaning) not in self._numbers:
            self._numbers[Node(meaning)] = self._adjoin(meaning)
        return self._numbers[Node(meaning)]

    def field_degree(self) -> int:
        return prod(self.generators[index].degree for index in self.algebraic)

    def _basis(self, indices: list[int]) -> list[Monomial]:
        indices = sorted(indices)
        ranges = [range(self.generators[index].degree) for index in indices]
        return [tuple((i, e) for i, e in zip(indices, powers) if e) for powers in product(*ranges)]

    def _adjoin(self, meaning: Expression) -> Poly:
        ring, value = self.polynomials, QQbar(meaning)
        polynomial = value.minpoly()
        degree = self.field_degree()
        meanings = [meaning, *(self.generators[index].meaning for index in self.algebraic)]
        # The coordinates of one zero are bare numbers, and mostly lie in one field.
        limit = LARGEST_DEGREE * (3 if all(m.is_numeric() for m in meanings) else 1)
        is_large = degree > 1 and degree * polynomial.degree() > limit
        if degree == 1 or is_large:
            lower = [ring.constant(-c) for c in polynomial.list()[:-1]]
        else:
            lower = self._lowest_power(value)
        if len(lower) == 1:
            return lower[0]
        self._only_prime_roots = False
        root = self._new_root(meaning, len(lower), ring.zero, is_large)
        self.generators[self._free].relation -= ring.sum(c * root**n for n, c in enumerate(lower))
        self.algebraic.append(self._free)
        return root

    def _lowest_power(self, value: Any) -> list[Poly]:
        """Write the lowest possible power of ``value`` by lower powers and earlier constants."""
        earlier = [QQbar(self.generators[index].meaning) for index in self.algebraic]
        _, (new, *images), _ = number_field_elements_from_algebraics([value, *earlier])
        image = dict(zip(self.algebraic, images))
        basis, one = self._basis(self.algebraic), new.parent().one()
        elements = [prod((image[i] ** e for i, e in monomial), start=one) for monomial in basis]
        rows: list[Any] = []
        while True:
            rows += [element.list() for element in elements]
            elements = [element * new for element in elements]
            try:
                solution = list(matrix(QQ, rows).solve_left(vector(QQ, elements[0].list())))
            except ValueError:
                continue
            return [
                self.polynomials.from_terms([t for t in zip(basis, solution[n:]) if t[1]])
                for n in range(0, len(rows), len(basis))
            ]

    def _new_inverse(self, factor: Poly) -> Poly:
        ring = self.polynomials
        used = self.coefficients.closure([factor])
        if not set(used) <= set(self.algebraic) - self.doubtful:
            return super()._new_inverse(factor)
        basis = self._basis(used)
        rows = []
        for monomial in basis:
            terms = dict(ring.terms(self.tidy(factor * ring.from_terms([(monomial, QQ.one())]))))
            rows.append([terms.get(other, 0) for other in basis])
        if not any(rows[0]):
            raise ZeroDivisionError("a denominator is zero")
        solution = matrix(QQ, rows).solve_left(vector(ZZ, len(basis), {0: 1}).dense_vector())
        return ring.from_terms([term for term in zip(basis, solution) if term[1]])
