"""The recursions of Novaes's paper, with Bell polynomials: the second opinion on transport."""

from collections.abc import Callable, Iterator
from math import factorial

from sage.combinat.combinat import bell_polynomial

from ..algebra.series import Series, SeriesRing
from .equation import Equation, Field, Vector

_Tensor = dict[tuple[int, ...], Series]
"""A symmetric tensor, by sorted tuples of variables; each entry sums over its orderings."""


class _FaaDiBruno:
    """The sums in the paper's recursions, for given terms F_i and y_i."""

    def __init__(
        self, ring: SeriesRing, field: Callable[[int], Field], solution: Callable[[int], Field]
    ) -> None:
        self._ring, self._field, self._solution = ring, field, solution
        self._derivatives: dict[tuple[int, tuple[int, ...]], Field] = {}
        self._tensors: dict[tuple[int, ...], _Tensor] = {(): {(): _unit(ring)}}
        self._bell: dict[tuple[int, int], _Tensor] = {}

    def lower_terms(self, i: int) -> Field:
        """Return the sum over 1 <= m <= j < i of i!/j! d^m F_(i-j) B_(j,m)(y_1, y_2, ...)."""
        ring = self._ring
        pairs: list[list[tuple[Series, Series]]] = [[] for _ in range(ring.dimension)]
        for j in range(1, i):
            weight = factorial(i) // factorial(j)
            for m in range(1, j + 1):
                if not any(self._nonzero_derivatives(i - j, m)):
                    break
                for variables, entry in self._bell_tensor(j, m).items():
                    for c, derivative in enumerate(self._derivative(i - j, variables)):
                        pairs[c].append((entry, ring.scaled(derivative, weight)))
        return [ring.dot(component) for component in pairs]

    def _nonzero_derivatives(
        self, order: int, m: int, prefix: tuple[int, ...] = ()
    ) -> Iterator[bool]:
        if any(self._derivative(order, prefix)):
            if len(prefix) == m:
                yield True
                return
            for variable in range(prefix[-1] if prefix else 0, self._ring.dimension):
                yield from self._nonzero_derivatives(order, m, (*prefix, variable))

    def _derivative(self, order: int, variables: tuple[int, ...]) -> Field:
        if not variables:
            return self._field(order)
        if (order, variables) not in self._derivatives:
            self._derivatives[order, variables] = [
                self._ring.partial(series, variables[-1])
                for series in self._derivative(order, variables[:-1])
            ]
        return self._derivatives[order, variables]

    def _bell_tensor(self, j: int, m: int) -> _Tensor:
        """Return B_(j,m), with each monomial read as a tensor product of the vectors y_i."""
        if (j, m) not in self._bell:
            entries: dict[tuple[int, ...], list[Series]] = {}
            for exponents, count in bell_polynomial(j, m).dict().items():
                powers = exponents if hasattr(exponents, "__iter__") else [exponents]
                orders = tuple(n + 1 for n, power in enumerate(powers) for _ in range(power))
                for variables, entry in self._tensor(orders).items():
                    entries.setdefault(variables, []).append(self._ring.scaled(entry, int(count)))
            self._bell[j, m] = {key: self._ring.sum(parts) for key, parts in entries.items()}
        return self._bell[j, m]

    def _tensor(self, orders: tuple[int, ...]) -> _Tensor:
        if orders not in self._tensors:
            pairs: dict[tuple[int, ...], list[tuple[Series, Series]]] = {}
            for variables, entry in self._tensor(orders[1:]).items():
                for variable, y in enumerate(self._solution(orders[0])):
                    pairs.setdefault(tuple(sorted((*variables, variable))), []).append((entry, y))
            self._tensors[orders] = {key: self._ring.dot(group) for key, group in pairs.items()}
        return self._tensors[orders]


def _unit(ring: SeriesRing) -> Series:
    return ring.constant(ring.polynomials.one)


class Bell:
    """f_i from the recursion for y_i, and g_i from Theorem A."""

    def __init__(self, equation: Equation) -> None:
        self._equation, self._ring = equation, equation.ring
        self._y: dict[int, list[Field]] = {}
        self._averaged: dict[int, tuple[Vector, Field]] = {}
        self._sums = [self._sums_on(n) for n in range(len(equation.legs))]
        self._averaged_sums = _FaaDiBruno(
            self._ring,
            lambda i: [self._ring.constant(p) for p in self._averaged[i][0]],
            lambda i: self._averaged[i][1],
        )

    def _sums_on(self, leg: int) -> _FaaDiBruno:
        rhs = self._equation.legs[leg].rhs
        return _FaaDiBruno(self._ring, lambda i: rhs.term(self._ring, i), lambda i: self._y[i][leg])

    def solution_term(self, order: int, report: Callable[[int, int], None]) -> list[Field]:
        """Return y_order on each leg."""
        ring = self._ring
        for i in range(len(self._y) + 1, order + 1):
            y: list[Field] = []
            for leg, sums in zip(self._equation.legs, self._sums):
                starts = [ring.at(s, leg.start) for s in y[-1]] if y else [None] * ring.dimension
                rates = [
                    ring.sum([ring.scaled(term, factorial(i)), lower])
                    for term, lower in zip(leg.rhs.term(ring, i), sums.lower_terms(i))
                ]
                y.append([ring.integral(r, leg.start, v) for r, v in zip(rates, starts)])
            self._y[i] = y
            report(i, sum(ring.size(series) for field in y for series in field))
        return self._y[order]

    def melnikov(self, order: int, report: Callable[[int, int], None]) -> Vector:
        """Return f_order = y_order(T)/order!."""
        ring, end = self._ring, self._equation.legs[-1].end
        last = self.solution_term(order, report)[-1]
        return [ring.polynomials.divide(ring.at(y, end), factorial(order)) for y in last]

    def averaged(self, order: int, report: Callable[[int, int], None]) -> Vector:
        """Return g_order, chosen so that the averaged flow has the same f_order."""
        ring, equation = self._ring, self._equation
        end, divide = equation.legs[-1].end, ring.polynomials.divide
        for i in range(len(self._averaged) + 1, order + 1):
            lower = [ring.integral(s, ring.origin) for s in self._averaged_sums.lower_terms(i)]
            g = [
                ring.reduce((f - divide(ring.at(s, end), factorial(i))) * equation.inverse_period)
                for f, s in zip(self.melnikov(i, report), lower)
            ]
            y = [ring.sum([ring.scaled({(1, 0, 0): p}, factorial(i)), s]) for p, s in zip(g, lower)]
            self._averaged[i] = g, y
        return self._averaged[order][0]
