"""The choice of the most exact kind of series that a zero allows."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from ..errors import NoClosedFormError
from ..expressions.balls import Balls
from ..expressions.jets import TooShortError
from ..expressions.trees import Expression
from ..models.centres.annulus_results import AnnulusResults
from ..models.results import Results
from ..normal_form.tower import with_tower
from ..recursions.terms import averaged
from ..time_dependence.locality import OnBoundaryError
from ..zeros.domains import PRECISION, Zero
from .along_orbit import INDETERMINATE
from .exact_series import Exact
from .local_series import FromFormulas, Local
from .numerical_series import OFFSET, Beside, Numerical

Answer = TypeVar("Answer")


def at_zero(
    results: Results, order: int, zero: Zero, last: int, work: Callable[[Local], Answer]
) -> Answer:
    """Run ``work`` as exactly as the zero, and the orders through ``last``, allow."""
    is_sharp = all(c.interval.absolute_diameter() < OFFSET for c in zero.coordinates)
    if _may_have_formulas(results, last) and (is_sharp or not zero.is_numerical):
        with suppress(NoClosedFormError):  # at the first open order, only some means have one
            if zero.is_numerical:
                return work(Beside(results, order, zero))
            if not zero.is_workable():
                return work(FromFormulas(results, order, *_in_balls(zero)))
            values = [coordinate.exact for coordinate in zero.coordinates]
            try:
                return with_tower(
                    [*results.problem.parameters, INDETERMINATE],
                    lambda tower: work(Exact(results, order, tower, [*map(tower.read, values)])),
                )
            except (ZeroDivisionError, TooShortError):  # the system is regular, so this is 0/0
                if not is_sharp:
                    raise
                return work(Beside(results, order, zero))
    return work(Numerical(results, order, *_in_balls(zero)))


def _may_have_formulas(results: Results, last: int) -> bool:
    if isinstance(results, AnnulusResults) and results.explicit is not None:
        return True
    return last <= open_order(results, last)


def _in_balls(zero: Zero) -> tuple[Balls, list[Any]]:
    balls = Balls(PRECISION)
    return balls, [balls.field(coordinate.interval) for coordinate in zero.coordinates]


def integrated_jacobian(results: Results, order: int, zero: Zero, k: int) -> list[list[Expression]]:
    """Return the eps^k term of :meth:`Local.jacobian` at the fixed point, with no closed form."""
    return Numerical(results, order, *_in_balls(zero)).jacobian_term(k)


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
