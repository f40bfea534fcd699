"""Series in eps at a simple zero: the fixed point, its frequency and its linearisation.

The fixed point of the time-T map is the equilibrium of the averaged field, order by order.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from sage.rings.rational_field import QQ
from sage.rings.real_arb import RBF
from sage.rings.real_mpfr import RealField
from sage.symbolic.ring import SR

from ..algebra.matrices import characteristic, dot, scaled_solution
from ..errors import NoClosedFormError
from ..expressions.balls import Balls, sign_of_number
from ..expressions.derivatives import derivative
from ..expressions.jets import Jet, Jets, TooShortError
from ..expressions.programs import Arithmetic, Program
from ..expressions.trees import Expression, balanced_sum, summands_of, symbols_of, without
from ..models.centres.annulus import Annulus
from ..models.centres.annulus_results import AnnulusResults
from ..models.fourier_form import FourierForm, right_hand_side
from ..models.results import Results
from ..normal_form.claims import with_factored_roots
from ..normal_form.signs import definite_sign
from ..normal_form.tower import Tower, with_tower
from ..numerics.centres.return_map import ReturnMap
from ..numerics.maps import map_of
from ..numerics.rough_map import jacobian_at
from ..recursions.terms import averaged
from ..time_dependence.locality import OnBoundaryError
from ..zeros.differences import general
from ..zeros.domains import PRECISION, Zero
from .along_orbit import INDETERMINATE, Solved, solved, solved_in_plane
from .cartesian_form import is_sparse
from .orbit_forms import plane_form
from .return_time import orbit_frequency

Answer = TypeVar("Answer")
Rates = Callable[[list[Jet]], list[Jet]]

_OFFSET, _BITS_BESIDE = QQ(2) ** -200, 2**14
# A shorter series does not repay the change to Cartesian coordinates.
_LONG_SERIES = 10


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


class _FromFormulas(Local):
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


class Exact(_FromFormulas):
    """Where F is a trigonometric polynomial, Lindstedt's recursion needs no g beyond the first."""

    scalars: Tower

    def fixed_point(self, k: int) -> list[Jet]:
        if not k or (form := right_hand_side(self.results, self.order + k)) is None:
            return super().fixed_point(k)
        found = self._if_quicker_in_plane(k) or self._solved(solved, form, k)
        jets = Jets(self.scalars, k + 1)
        return [Jet(jets, dict(enumerate(terms)), k + 1) for terms in zip(*found.initial)]

    def _lags(self, k: int) -> list[Any]:
        if (form := right_hand_side(self.results.clocked, self.order + k - 1)) is None:
            return super()._lags(k)
        origin, scale = self.results.problem.origin, SR.one()
        if origin is not None and (found := self._if_quicker_in_plane(k - 1)):
            scale = 1 / origin.positive[0]
        else:
            found = self._solved(solved, form, k - 1)
        means = (found.waves.mean(found.carried[0][n]) for n in range(1, k + 1))
        return [self.scalars.tidy(mean * self.scalars.constant(scale)) for mean in means]

    def in_plane(self, form: FourierForm | None, k: int) -> Solved | None:
        """Solve a :func:`plane_form` through eps^k, if there is one."""
        is_possible = form is not None and self._start and self._start[0]
        return self._solved(solved_in_plane, form, k) if is_possible else None

    def _if_quicker_in_plane(self, k: int) -> Solved | None:
        form = plane_form(self.results, self.order + k) if k >= _LONG_SERIES else None
        return self.in_plane(form, k) if form and is_sparse(form) else None

    def _solved(self, method: Callable[..., Solved], form: Any, k: int) -> Solved:
        return method(form, self.scalars, self._start, self.order, self._newton_step(), k)

    def shown(self, scalar: Any) -> Expression:
        return self.scalars.expression(scalar)

    def sign(self, scalar: Any) -> int | None:
        value = self.shown(scalar)
        if not value.variables():  # it is in normal form, and reading it again can be slow
            return sign_of_number(value)
        sign = definite_sign(value, self.results.problem.known_signs)
        if sign is None:
            raise UnknownSignError(
                f"the stability depends on the sign of {value}; fix the parameters "
                f"{', '.join(map(str, value.variables()))} with subs"
            )
        return sign


class _Beside(_FromFormulas):
    """Where the formulas are 0/0 at the zero, they are evaluated so near that no digit differs."""

    is_numerical = True

    def __init__(self, results: Results, order: int, zero: Zero) -> None:
        balls, sides = Balls(_BITS_BESIDE), [c.interval for c in zero.coordinates]
        start = [
            balls.field(side.center().exact_rational() + share * _OFFSET)
            for side, share in zip(sides, general(len(sides), 7))
        ]
        super().__init__(results, order, balls, start)

    def sign(self, scalar: Any) -> int | None:
        if not abs(scalar) < 1 / _OFFSET.sqrt():
            raise ZeroDivisionError("a term of the series is infinite at this zero")
        return super().sign(scalar.add_error(_OFFSET.sqrt()))

    def shown(self, scalar: Any) -> Expression:
        return SR(RealField(40)(scalar.real().mid())) if self.sign(scalar) else SR.zero()


class _Numerical(Local):
    """Uses (P(z) - z)/T, which has the same zeros and the same leading term as g."""

    scalars: Balls
    is_numerical = True

    def rates(self, results: Results, first: int, count: int) -> Rates:
        period = self.scalars.constant(results.problem.period)

        def displacement(point: list[Jet]) -> list[Jet]:
            jets = point[0].jets
            step = map_of(results, first + jets.cap - 1, 64)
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

    def frequency(self, k: int) -> Jet:
        if not isinstance(self.results.problem, Annulus):
            return super().frequency(k)
        (point,) = self.fixed_point(k)
        start = {i: c.real() for i, c in point.terms.items()}
        _, time = ReturnMap(self.results, k, 64).with_time(start)
        turn = self.scalars.constant(self.results.problem.period)
        lap = Jet(point.jets, {i: self.scalars.field(c) / turn for i, c in time.items()}, k + 1)
        return point.jets.power(lap, QQ(-1))

    def jacobian(self, point: list[Jet], count: int) -> list[list[Jet]]:
        balls, jets = self.scalars, point[0].jets
        period = balls.constant(self.results.problem.period)
        rows = jacobian_at(self.results, self.order, [jet[0].real() for jet in point])
        return [[Jet(jets, {0: balls.field(e) / period}, 1) for e in row] for row in rows]

    def linearisation(self, count: int) -> list[list[Jet]]:
        jets, constant = Jets(self.scalars, count), self.scalars.constant
        later = [[map(constant, row) for row in self.jacobian_term(k)] for k in range(1, count)]
        return [
            [Jet(jets, dict(enumerate(terms)), count) for terms in zip(*rows)]
            for rows in zip(self.leading_jacobian(), *later)
        ]

    def jacobian_term(self, k: int) -> list[list[Expression]]:
        """Return the eps^k term of the derivative of g/eps^order at the fixed point, in balls."""
        jets, size = Jets(self.scalars, 2 * k + 2), len(self._start)
        point = [Jet(jets, jet.terms) for jet in self.fixed_point(k)]
        rates = self.rates(self.results, self.order, jets.cap)
        # The square of this step lies beyond all terms that are read.
        step, fixed, columns = jets.eps.shifted(k), rates(point), []
        for n in range(size):
            moved = rates([jet + step if m == n else jet for m, jet in enumerate(point)])
            changes = [a - b for a, b in zip(moved, fixed)]
            columns.append([Jet(jets, {i: c[i + k + 1] for i in range(k + 1)}) for c in changes])
        # The map has the derivative 1 + T eps^order M, whose logarithm is T times that of g.
        rows, terms = list(zip(*columns)), [[entry[k] for entry in column] for column in columns]
        for n in range(2, k // self.order + 2):
            scale = jets.constant(-self.results.problem.period * (n - 1) / n).shifted(self.order)
            columns = [[dot(row, column) * scale for row in rows] for column in columns]
            terms = [[a + b[k] for a, b in zip(*pair)] for pair in zip(terms, columns)]
        return [[SR(RBF(entry.real())) for entry in row] for row in zip(*terms)]

    def shown(self, scalar: Any) -> Expression:
        value = scalar.real()
        return SR.zero() if value.contains_zero() else SR(RealField(40)(value.mid()))


def at_zero(
    results: Results, order: int, zero: Zero, last: int, work: Callable[[Local], Answer]
) -> Answer:
    """Run ``work`` as exactly as the zero, and the orders through ``last``, allow."""
    is_sharp = all(c.interval.absolute_diameter() < _OFFSET for c in zero.coordinates)
    if _may_have_formulas(results, last) and (is_sharp or not zero.is_numerical):
        with suppress(NoClosedFormError):  # at the first open order, only some means have one
            if zero.is_numerical:
                return work(_Beside(results, order, zero))
            if not zero.is_workable():
                return work(_FromFormulas(results, order, *_in_balls(zero)))
            values = [coordinate.exact for coordinate in zero.coordinates]
            try:
                return with_tower(
                    [*results.problem.parameters, INDETERMINATE],
                    lambda tower: work(Exact(results, order, tower, [*map(tower.read, values)])),
                )
            except (ZeroDivisionError, TooShortError):  # the system is regular, so this is 0/0
                if not is_sharp:
                    raise
                return work(_Beside(results, order, zero))
    return work(_Numerical(results, order, *_in_balls(zero)))


def _may_have_formulas(results: Results, last: int) -> bool:
    if isinstance(results, AnnulusResults) and results.explicit is not None:
        return True
    return last <= open_order(results, last)


def _in_balls(zero: Zero) -> tuple[Balls, list[Any]]:
    balls = Balls(PRECISION)
    return balls, [balls.field(coordinate.interval) for coordinate in zero.coordinates]


def integrated_jacobian(results: Results, order: int, zero: Zero, k: int) -> list[list[Expression]]:
    """Return the eps^k term of :meth:`Local.jacobian` at the fixed point, with no closed form."""
    return _Numerical(results, order, *_in_balls(zero)).jacobian_term(k)


def open_order(results: Results, order: int) -> float:
    """Return the first order that the recursions do not reach, as far as ``order`` shows."""
    try:
        return results.model(order).open_order
    except (NoClosedFormError, OnBoundaryError):  # not even the pieces are known
        return 1


def last_closed_order(results: Results, order: int) -> int:
    """Return the highest order, up to ``order``, whose averaged function has a closed form."""
    first_open = open_order(results, order)
    if order < first_open:
        return order
    try:
        results.formulas(averaged(int(first_open)))
    except NoClosedFormError:
        return int(first_open) - 1
    return int(first_open)
