"""Lindstedt's recursion at work on a problem, in the scalars of one zero."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..algebra.online_series import OnlineSeries
from ..algebra.waves import DenseWaves, SparseWaves, Waves
from ..expressions.online import Online
from ..expressions.programs import Arithmetic
from ..models.fourier_form import FourierForm
from ..normal_form.tower import Tower
from ..progress import Progress
from ..recursions.lindstedt import Point, in_plane, periodic_start

INDETERMINATE = SR.symbol()
"""A spare symbol in the tower of a zero, for polynomials over its scalars."""

# Higher harmonics leave gaps, which a polynomial in cos t would fill.
_HIGHEST_DENSE = 24


def online_for(form: FourierForm, scalars: Arithmetic) -> Online:
    if isinstance(scalars, Tower) and max(form.harmonics(), default=0) <= _HIGHEST_DENSE:
        cosine = scalars.index_of[str(INDETERMINATE)]
        return Online(scalars, DenseWaves(scalars.coefficients, cosine))
    return Online(scalars, SparseWaves(scalars.constant(SR.zero()), scalars.tidy))


class Solved(NamedTuple):
    """A periodic solution, through some order k."""

    initial: list[Point]
    """The terms of the fixed point."""
    carried: list[OnlineSeries]
    """Further functions along it. If they vanish at eps = 0, they are good through eps^(k + 1)."""
    waves: Waves


def solved(
    form: FourierForm,
    scalars: Arithmetic,
    zero: Point,
    order: int,
    newton_step: Callable[[Point], Point],
    k: int,
) -> Solved:
    """The components that ``form`` has beyond ``zero`` are carried."""
    online = online_for(form, scalars)
    per_unit, unit = online.constant(1 / form.unit), scalars.constant(form.unit)

    def rates(x: list[OnlineSeries]) -> list[OnlineSeries]:
        values = form.along(online, x)
        return [*(per_unit * value for value in values[: len(x)]), *values[len(x) :]]

    def step(means: Point) -> Point:
        return newton_step([mean * unit for mean in means])

    with Progress(k) as progress:
        initial, along = periodic_start(online.ring, rates, zero, order, step, k, progress.report)
    return Solved(initial, along[len(zero) :], online.waves)


def solved_in_plane(
    form: FourierForm,
    scalars: Arithmetic,
    zero: Point,
    order: int,
    newton_step: Callable[[Point], Point],
    k: int,
) -> Solved:
    """For a centre in x and y, and in the time of its phase. Its period's excess is carried first.

    The radius must not be zero.
    """
    online, one = online_for(form, scalars), scalars.constant(SR.one())
    inverse = scalars.power(zero[0], QQ(-1))
    rates = in_plane(online.ring, partial(form.along, online), one, zero[0], inverse)

    def on_section(point: Point) -> Point:
        return [point[0], online.waves.zero, *point[1:]]

    def step(means: Point) -> Point:
        return on_section(newton_step([means[0], *means[2:]]))

    with Progress(k) as progress:
        initial, along = periodic_start(
            online.ring, rates, on_section(zero), order, step, k, progress.report
        )
    return Solved([[x, *z] for x, _, *z in initial], along[len(zero) + 1 :], online.waves)
