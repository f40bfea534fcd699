"""Functions of the time, the state and eps, arranged for evaluation along one solution."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from math import prod
from typing import NamedTuple

from sage.symbolic.ring import SR

from ..algebra.online_series import OnlineSeries
from ..algebra.series import Series
from ..expressions.online import Online
from ..expressions.programs import Program
from ..expressions.trees import (
    Expression,
    Node,
    balanced_sum,
    depends_on,
    factors_of,
    summands_of,
)
from ..time_dependence.switching import Piece
from .centres.annulus import Annulus
from .problem import Problem
from .results import Results

Sum = dict[Node, dict[tuple[int, int], dict[int, Expression]]]
"""Constants, by their function of the state, their harmonic (k, s) and their power of eps."""


class FourierForm(NamedTuple):
    """Quotients N/(1 + D) of trigonometric polynomials in ``unit`` times the time."""

    variables: Sequence[Expression]
    unit: Expression
    numerators: list[Sum]
    denominator: Sum
    """D, which vanishes at eps = 0."""

    @property
    def _sums(self) -> list[Sum]:
        return [*self.numerators, self.denominator]

    def harmonics(self) -> set[int]:
        return {k for s in self._sums for waves in s.values() for k, _ in waves}

    def expressions(self) -> list[Expression]:
        """Return all constants and functions of the state."""
        tables = [terms for s in self._sums for waves in s.values() for terms in waves.values()]
        functions = [node.expression for s in self._sums for node in s]
        return [*functions, *(c for terms in tables for c in terms.values())]

    def in_root(self, root: int) -> "FourierForm":
        """Return the same functions, with a root of eps as the small parameter."""
        *numerators, denominator = (
            {
                node: {key: {i * root: c for i, c in terms.items()} for key, terms in waves.items()}
                for node, waves in table.items()
            }
            for table in self._sums
        )
        return self._replace(numerators=numerators, denominator=denominator)

    def along(
        self, online: Online, x: Sequence[OnlineSeries], lead: OnlineSeries | None = None
    ) -> list[OnlineSeries]:
        """Evaluate at ``x``, and at the scaled time t + ``lead``, where ``lead`` is of order eps.

        The powers of eps stand on the left of each product, so that ``x`` is read no further than
        it matters.
        """
        ring, waves, scalars = online.ring, online.waves, online.scalars
        one, harmonics = scalars.constant(SR.one()), self.harmonics()

        @cache
        def turn(k: int) -> list[OnlineSeries]:
            """Return the cosine and sine of k times the lead. Doubling is the cheaper way."""
            c, s = SR.symbol(), SR.symbol()
            if k % 2 == 0 and k // 2 in harmonics:
                return Program([2 * c**2 - 1, 2 * s * c], [c, s]).run(online, turn(k // 2))
            return Program([(k * c).cos(), (k * c).sin()], [c]).run(online, [lead])

        @cache
        def wave(k: int, s: int) -> OnlineSeries:
            plain = ring.polynomial({0: waves.of({(k, s): one})})
            if lead is None or not k:
                return plain
            turned = ring.polynomial({0: waves.of({(k, 1 - s): one if s else -one})})
            cos, sin = turn(k)
            return plain * cos + turned * sin

        def weight(table: dict[tuple[int, int], dict[int, Expression]]) -> OnlineSeries:
            return ring.sum(
                [
                    ring.polynomial({i: waves.constant(scalars.constant(c)) for i, c in t.items()})
                    * wave(*key)
                    for key, t in table.items()
                ]
            )

        def total(terms: Sum) -> OnlineSeries:
            program = Program([node.expression for node in terms], self.variables[: len(x)])
            values = program.run(online, x)
            return ring.sum([weight(table) * v for table, v in zip(terms.values(), values)])

        numerators = list(map(total, self.numerators))
        if not self.denominator:
            return numerators
        inverse = online.reciprocal(online.constant(SR.one()) + total(self.denominator))
        return [numerator * inverse for numerator in numerators]


def right_hand_side(results: Results, order: int, lowered: int = 0) -> FourierForm | None:
    """Return F/eps^``lowered``, good through F_``order``, if it is a trigonometric polynomial."""
    if isinstance(results.problem, Annulus):
        return None
    model, problem = results.model(order), results.problem
    if order >= model.open_order or not model.is_fourier:
        return None
    with results.working(order) as averaging:
        rhs = averaging.equation.legs[0].rhs

    def arranged(by_order: dict[int, Series], rates: int, shift: int) -> Sum:
        found = defaultdict(list)
        for i, series in by_order.items():
            for (_, k, s), p in series.items() if i <= order else ():
                for term in summands_of(results.formula(p, rates).symbolic()):
                    factors = [(f, depends_on(f, problem.variables)) for f in factors_of(term)]
                    function = prod((f for f, moves in factors if moves), start=SR.one())
                    constant = prod((f for f, moves in factors if not moves), start=SR.one())
                    found[Node(function), (k, s), i - shift].append(constant)
        terms: Sum = {}
        for (node, key, i), constants in found.items():
            terms.setdefault(node, {}).setdefault(key, {})[i] = balanced_sum(constants)
        return terms

    numerators = [
        arranged({i: field[c] for i, field in rhs.numerators.items()}, 1, lowered)
        for c in range(len(problem.variables))
    ]
    return FourierForm(
        problem.variables, problem.unit, numerators, arranged(rhs.denominators, 0, 0)
    )


def fourier_form(problem: Problem, functions: Sequence[Expression], k: int) -> FourierForm | None:
    """Return ``functions``, good through eps^k. They are at least as many as the variables."""
    eps, spare = problem.epsilon, [SR.symbol() for _ in functions[len(problem.variables) :]]
    given = (Piece(SR.zero(), problem.period, tuple(eps * f for f in functions)),)
    carrier = Problem(
        (*problem.variables, *spare),
        problem.time,
        eps,
        given,
        problem.is_one_formula,
        is_scalar=False,
        base_ring=None,
        assumed=problem.known_signs,
        restriction=problem.restriction,
    )
    return right_hand_side(Results(carrier), k + 1, 1)
