"""Series in eps at a simple zero: the fixed point, its frequency and its linearisation.

The fixed point of the time-T map is the equilibrium of the averaged field, order by order.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from sage.rings.rational_field import QQ
from sage.rings.real_arb import RBF
from sage.symbolic.ring import SR

from ..algebra.matrices import characteristic, scaled_solution
from ..expressions.derivatives import derivative
from ..expressions.jets import Jet, Jets
from ..expressions.programs import Arithmetic, Program
from ..expressions.trees import Expression, balanced_sum, summands_of, symbols_of, without
from ..models.centres.annulus_results import AnnulusResults
from ..models.results import Results
from ..normal_form.claims import with_factored_roots
from ..normal_form.tower import Tower
from ..recursions.terms import averaged
from .return_time import orbit_frequency

Rates = Callable[[list[Jet]], list[Jet]]


class UnknownSignError(ValueError):
    """A sign depends on parameters."""


class Local(ABC):
    """Works in ``scalars`` at the zero ``start`` of g_``order``."""

    is_numerical = False
    """Whether the scalars have errors beyond their radii."""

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

    def leading_jacobian(self) -> list[list[Any]]:
        """Return the derivative of g_order at the zero."""
        return [[entry[0] for entry in row] for row in self.jacobian(self.fixed_point(0), 1)]

    def linearisation(self, count: int) -> list[list[Jet]]:
        """Return ``count`` terms of the derivative of g/eps^order at the fixed point."""
        return self.jacobian(self.fixed_point(count - 1), count)

    def require_values(self, expressions: list[Expression]) -> None:
        """Balls cannot stand beside parameters."""
        inputs = [*self.results.problem.variables, self.results.problem.epsilon]
        free = list(map(str, without(symbols_of(expressions), inputs)))
        if free and not isinstance(self.scalars, Tower):
            raise ValueError(f"fix the parameters {', '.join(free)} with subs: the zero is a ball")

    def _newton_step(self) -> Callable[[list[Any]], list[Any]]:
        """Return the product with minus the inverse of :meth:`leading_jacobian`."""
        matrix, tidy = self.leading_jacobian(), self.scalars.tidy
        coefficients = characteristic(matrix, self.scalars.constant(SR(1)), tidy)
        scale = self.scalars.power(coefficients[-1], QQ(-1))
        return lambda v: [tidy(e * scale) for e in scaled_solution(matrix, coefficients, v, tidy)]

    def fixed_point(self, k: int) -> list[Jet]:
        """Solve for one more term at a time, always with the Jacobian at eps = 0."""
        terms = [{0: value} for value in self._start]
        if k:
            newton_step, rates = self._newton_step(), self.rates(self.results, self.order, k + 1)
        for j in range(1, k + 1):
            jets = Jets(self.scalars, j + 1)
            residual = [rate[j] for rate in rates([Jet(jets, t) for t in terms])]
            for series, step in zip(terms, newton_step(residual)):
                series[j] = step
        jets = Jets(self.scalars, k + 1)
        return [Jet(jets, series, k + 1) for series in terms]

    def frequency(self, k: int) -> Jet:
        """The original time grows at the rate 1/w + (the last component of the clocked g)."""
        origin = self.results.problem.origin
        assert origin is not None
        jets = Jets(self.scalars, k + 1)
        rate = jets.constant(1 / origin.positive[0])
        if k:
            rate += Jet(jets, dict(enumerate(self._lags(k), 1)), k + 1)
        return jets.power(rate, QQ(-1))

    def _lags(self, k: int) -> list[Any]:
        """Return the terms of orders 1 to k of that component, at the fixed point."""
        point = self.fixed_point(k - 1)
        lag = self.rates(self.results.clocked, 1, k)([*point, Jet(point[0].jets, {})])[-1]
        return [lag[i] for i in range(k)]

    def polynomial(self, jet: Jet) -> Expression:
        eps = self.results.problem.epsilon
        return balanced_sum(
            term * eps**i
            for i, c in jet.terms.items()
            for term in summands_of(with_factored_roots(self.shown(c)))
        )


def averaged_field(results: Results, first: int, count: int) -> list[Expression]:
    """Return g/eps^first through ``count`` terms."""
    eps = results.problem.epsilon
    results.formulas(averaged(first + count - 1))  # the highest order brings the others with it
    orders = [results.formulas(averaged(first + i)) for i in range(count)]
    return [
        balanced_sum(formula.symbolic() * eps**i for i, formula in enumerate(component))
        for component in zip(*orders)
    ]


class FromFormulas(Local):
    def _evaluator(self, results: Results, expressions: list[Expression]) -> Rates:
        self.require_values(expressions)
        program = Program(expressions, [*results.problem.variables, results.problem.epsilon])
        return lambda point: program.run(point[0].jets, [*point, point[0].jets.eps])

    def frequency(self, k: int) -> Jet:
        if not isinstance(self.results, AnnulusResults):
            return super().frequency(k)
        (frequency,) = self._evaluator(self.results, [orbit_frequency(self.results, k)])(
            self.fixed_point(k)
        )
        return frequency

    def rates(self, results: Results, first: int, count: int) -> Rates:
        return self._evaluator(results, averaged_field(results, first, count))

    def jacobian(self, point: list[Jet], count: int) -> list[list[Jet]]:
        variables = self.results.problem.variables
        field = averaged_field(self.results, self.order, count)
        gradients = [[derivative(g, x) for x in variables] for g in field]
        rows = [self._evaluator(self.results, gradient)(point) for gradient in gradients]
        return [[Jet(e.jets, e.terms, min(e.end, count)) for e in row] for row in rows]

    def shown(self, scalar: Any) -> Expression:
        return SR(RBF(scalar.real()))
