"""Formulas as the objects that users get: expressions, polynomials, quasi-polynomials."""

from collections.abc import Callable, Sequence
from typing import Any

from sage.functions.generalized import unit_step
from sage.modules.free_module import FreeModule
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from ..algebra.harmonics import Key
from ..algebra.quasi_polynomials import QuasiPolynomialRing, basis_function
from ..expressions.formula import Formula, symbolic_sum
from ..expressions.trees import (
    Expression,
    balanced_sum,
    depends_on,
    long_sum,
    rational_value,
    summands_of,
)
from ..inputs.arguments import Conversion, entries_of, is_sequence
from ..normal_form.parts import cancelled_by_parts
from ..time_dependence.switching import Piece
from .bulk import in_bulk
from .problem import Problem
from .ring_results import RingResults

Timed = dict[Key, list[Formula]]
"""The coefficients of t^p cos(k w t) and t^p sin(k w t), where w is the unit of frequency."""
_Parts = Callable[[Any, Expression], list[Expression]]
"""Maps a coefficient and a factor to expressions whose sum is their product."""


def immutable_vector(entries: Sequence[Any]) -> Any:
    result = FreeModule(entries[0].parent(), len(entries))(list(entries))  # vector() loads NumPy
    result.set_immutable()
    return result


class Presentation:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._ring = problem, None
        if problem.base is not None:
            others = () if problem.base.constants is SR else problem.parameters
            taken = set(map(str, (*problem.variables, *problem.parameters, problem.epsilon)))
            self._ring = RingResults(problem.base, [*problem.variables, *others], taken)

    def shaped(self, components: Sequence[Any]) -> Any:
        return components[0] if self._problem.is_scalar else immutable_vector(components)

    @in_bulk()
    def converted(self, sums: Sequence[Sequence[Formula]], with_eps: bool = False) -> list[Any]:
        """Return each sum of formulas in the ring of results."""
        if self._ring is None or self._stays_symbolic(sums):
            found = [symbolic_sum(formulas) for formulas in sums]
            return list(map(cancelled_by_parts, found)) if self._problem.has_regions else found
        return self._ring.convert(sums, [str(self._problem.epsilon)] * with_eps)

    def _stays_symbolic(self, sums: Sequence[Sequence[Formula]]) -> bool:
        """Over SR, a function of the variables must not pass for a coefficient."""
        base, variables = self._problem.base, self._problem.variables
        return (base is not None and base.constants is SR) and any(
            not meaning.is_symbol() and depends_on(meaning, variables)
            for formulas in sums
            for formula in formulas
            for meaning in formula.meanings.values()
        )

    @in_bulk()
    def in_time(self, legs: list[list[Timed]], with_eps: bool = False) -> Any:
        """Return a function of time, from its components on each leg."""
        if self._ring is None and not self._problem.has_regions:  # no coefficient need be summed
            return self._symbolic_function(
                legs, lambda sums, basis: [s for f in sums for s in f.summands(basis)]
            )
        sums = [formulas for leg in legs for timed in leg for formulas in timed.values()]
        values = self.converted(sums or [[]], with_eps)
        supply = iter(values)
        terms = [[{key: next(supply) for key in timed} for timed in leg] for leg in legs]
        unit, parent = rational_value(self._problem.unit), values[0].parent()
        if parent is not SR and len(legs) == 1 and unit is not None:
            ring = QuasiPolynomialRing(parent, str(self._problem.time))
            return self.shaped(
                [
                    ring({(p, k * unit, ("cos", "sin")[s]): c for (p, k, s), c in series.items()})
                    for series in terms[0]
                ]
            )
        return self._symbolic_function(
            terms, lambda c, basis: [term * basis for term in summands_of(self.symbolic(c))]
        )

    def _symbolic_function(self, legs: list[list[dict[Key, Any]]], parts: _Parts) -> Any:
        by_leg = [[self._symbolic_series(series, parts) for series in leg] for leg in legs]
        return self.shaped([self.joined(component) for component in zip(*by_leg)])

    def _symbolic_series(self, series: dict[Key, Any], parts: _Parts) -> Expression:
        time, terms = self._problem.time, []
        for (p, k, s), c in series.items():
            basis = basis_function((p, k * self._problem.unit, s), time)
            terms += parts(c, basis)
        return long_sum(terms)

    def joined(self, formulas: Sequence[Expression], pieces: Sequence[Piece] = ()) -> Expression:
        """Return one expression for the first period, from one for each piece."""
        steps = [
            unit_step(self._problem.time - piece.start) * (after - before)
            for piece, before, after in zip(
                (pieces or self._problem.pieces)[1:], formulas, formulas[1:]
            )
        ]
        return balanced_sum([formulas[0], *steps])

    def symbolic(self, result: Any) -> Any:
        names = {} if self._ring is None else {self._ring.pi_name: SR(pi)}
        convert = Conversion("the result", self._problem.time, names, keep_floats=True)
        entries = list(map(convert, entries_of(result)))
        return immutable_vector(entries) if is_sequence(result) else entries[0]
