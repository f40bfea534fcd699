"""Series in eps at a simple zero: the fixed point, its frequency and its linearisation.

The fixed point of the time-T map is the equilibrium of the averaged field, order by order.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import reduce
from operator import add
from typing import Any, TypeVar

from sage.rings.rational_field import QQ
from sage.rings.real_arb import RBF
from sage.rings.real_mpfr import RealField
from sage.symbolic.ring import SR

from ..expressions.balls import Balls
from ..expressions.jets import Jet, Jets
from ..expressions.programs import Arithmetic, Program
from ..expressions.signs import definite_sign
from ..expressions.tower import Tower, with_tower
from ..expressions.trees import Expression, balanced_sum, summands_of, symbols_of, without
from ..models.results import Results
from ..numerics.series_map import SeriesMap
from .domains import PRECISION, Zero
from .intervals import dot

Answer = TypeVar("Answer")
Rates = Callable[[list[Jet]], list[Jet]]


def characteristic(matrix: list[list[Jet]]) -> tuple[list[Jet], list[list[Jet]]]:
    """Return 1, a_1, ..., a_n of det(x - matrix), and -a_n times the inverse matrix."""
    jets, size = matrix[0][0].jets, len(matrix)
    coefficients = [jets.constant(SR(1))]
    partial = [[jets.constant(SR(int(i == j))) for j in range(size)] for i in range(size)]
    for k in range(1, size + 1):
        power = [[dot(row, column) for column in zip(*partial)] for row in matrix]
        trace = reduce(add, (power[i][i] for i in range(size)))
        coefficients.append(trace * jets.constant(SR(-1) / k))
        if k < size:
            for i in range(size):
                power[i][i] += coefficients[-1]
            partial = power
    return coefficients, partial


class Local(ABC):
    """Works in ``scalars`` at the zero ``start`` of g_``order``."""

    def __init__(self, results: Results, order: int, scalars: Arithmetic, start: list[Any]) -> None:
        self.results, self.order, self.scalars, self._start = results, order, scalars, start

    @abstractmethod
    def rates(self, results: Results, first: int, count: int) -> Rates:
        """Return z -> g(z)/eps^first through ``count`` terms, or something with the same zeros."""

    @abstractmethod
    def jacobian(self, point: list[Jet], count: int) -> list[list[Jet]]:
        """Return the derivative of g/eps^order, with at most ``count`` known terms."""

    @abstractmethod
    def shown(self, scalar: Any) -> Expression:
        """Return a scalar as users get it."""

    def sign(self, scalar: Any) -> int | None:
        value = scalar.real()
        return None if value.contains_zero() else 1 if value > 0 else -1

    def fixed_point(self, k: int) -> list[Jet]:
        """Solve for one more term at a time, always with the Jacobian at eps = 0."""
        terms = [{0: value} for value in self._start]
        if k:
            jets = Jets(self.scalars, 1)
            (*_, last), partial = characteristic(self.jacobian([Jet(jets, t) for t in terms], 1))
            scale = jets.power(last, QQ(-1))
            solver = [[(entry * scale)[0] for entry in row] for row in partial]
            rates = self.rates(self.results, self.order, k + 1)
        for j in range(1, k + 1):
            jets = Jets(self.scalars, j + 1)
            residual = [rate[j] for rate in rates([Jet(jets, t) for t in terms])]
            for series, row in zip(terms, solver):
                series[j] = self.scalars.tidy(dot(row, residual))
        jets = Jets(self.scalars, k + 1)
        return [Jet(jets, series, k + 1) for series in terms]

    def frequency(self, k: int) -> Jet:
        """The original time grows at the rate 1/w + (the last component of the clocked g)."""
        origin = self.results.problem.origin
        assert origin is not None
        jets = Jets(self.scalars, k + 1)
        rate = jets.constant(1 / origin.positive[0])
        if k:
            point = self.fixed_point(k - 1)
            lag = self.rates(self.results.clocked, 1, k)([*point, Jet(point[0].jets, {})])[-1]
            rate += Jet(jets, {i + 1: lag[i] for i in range(k)}, k + 1)
        return jets.power(rate, QQ(-1))

    def polynomial(self, jet: Jet) -> Expression:
        eps = self.results.problem.epsilon
        return balanced_sum(
            term * eps**i for i, c in jet.terms.items() for term in summands_of(self.shown(c))
        )


def averaged_field(results: Results, first: int, count: int) -> list[Expression]:
    """Return g/eps^first through ``count`` terms."""
    eps = results.problem.epsilon
    results.formulas("g", first + count - 1)  # the highest order brings the others with it
    orders = [results.formulas("g", first + i) for i in range(count)]
    return [
        balanced_sum(formula.symbolic() * eps**i for i, formula in enumerate(component))
        for component in zip(*orders)
    ]


class _FromFormulas(Local):
    def _evaluator(self, results: Results, expressions: list[Expression]) -> Rates:
        inputs = [*results.problem.variables, results.problem.epsilon]
        free = list(map(str, without(symbols_of(expressions), inputs)))
        if free and not isinstance(self.scalars, Tower):
            raise ValueError(f"fix the parameters {', '.join(free)} with subs: the zero is a ball")
        program = Program(expressions, inputs)
        return lambda point: program.run(point[0].jets, [*point, point[0].jets.eps])

    def rates(self, results: Results, first: int, count: int) -> Rates:
        return self._evaluator(results, averaged_field(results, first, count))

    def jacobian(self, point: list[Jet], count: int) -> list[list[Jet]]:
        variables = self.results.problem.variables
        field = averaged_field(self.results, self.order, count)
        rows = [self._evaluator(self.results, [g.diff(x) for x in variables])(point) for g in field]
        return [[Jet(e.jets, e.terms, min(e.end, count)) for e in row] for row in rows]

    def shown(self, scalar: Any) -> Expression:
        return SR(RBF(scalar.real()))


class _Exact(_FromFormulas):
    scalars: Tower

    def shown(self, scalar: Any) -> Expression:
        return self.scalars.expression(scalar)

    def sign(self, scalar: Any) -> int | None:
        value = self.shown(scalar)
        sign = definite_sign(value, self.results.problem.positive_names)
        if sign is None and value.variables():
            raise ValueError(
                f"the stability depends on the sign of {value}; fix the parameters "
                f"{', '.join(map(str, value.variables()))} with subs"
            )
        return sign


class _Numerical(Local):
    """Uses (P(z) - z)/T, which has the same zeros and the same leading term as g."""

    scalars: Balls

    def rates(self, results: Results, first: int, count: int) -> Rates:
        period = self.scalars.constant(results.problem.period)

        def displacement(point: list[Jet]) -> list[Jet]:
            jets = point[0].jets
            step = SeriesMap(results, first + jets.cap - 1, 64)
            start = [{0: 0} | {i: c.real() for i, c in jet.terms.items()} for jet in point]
            return [
                Jet(
                    jets,
                    {
                        i - first: (c - before.get(i, 0)) / period
                        for i, c in after.items()
                        if i >= first
                    },
                    jets.cap,
                )
                for before, after in zip(start, step(start))
            ]

        return displacement

    def jacobian(self, point: list[Jet], count: int) -> list[list[Jet]]:
        jets, rates = Jets(self.scalars, 2), self.rates(self.results, self.order, 2)
        start = [jets.of(jet[0]) for jet in point]
        fixed = rates(start)
        columns = [
            rates([jet + jets.eps if m == n else jet for m, jet in enumerate(start)])
            for n in range(len(start))
        ]
        return [
            [Jet(point[0].jets, {0: column[m][1] - fixed[m][1]}, 1) for column in columns]
            for m in range(len(start))
        ]

    def shown(self, scalar: Any) -> Expression:
        value = scalar.real()
        return SR.zero() if value.contains_zero() else SR(RealField(40)(value.mid()))


def at_zero(
    results: Results, order: int, zero: Zero, last: int, work: Callable[[Local], Answer]
) -> Answer:
    """Run ``work`` as exactly as the zero, and the orders through ``last``, allow."""
    is_open = last > results.model(last).open_order or zero.is_numerical
    if not is_open and zero.is_workable():
        values = [coordinate.exact for coordinate in zero.coordinates]
        problem = results.problem
        return with_tower(
            problem.parameters,
            lambda tower: work(_Exact(results, order, tower, list(map(tower.read, values)))),
        )
    balls = Balls(PRECISION)
    start = [balls.field(coordinate.interval) for coordinate in zero.coordinates]
    return work((_Numerical if is_open else _FromFormulas)(results, order, balls, start))
