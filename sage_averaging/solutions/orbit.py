"""A periodic solution as a Fourier series in the typed variables and the typed time."""

from functools import cache
from typing import Any

from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from ..algebra.online_series import OnlineSeries
from ..algebra.waves import Waves
from ..errors import warn
from ..expressions.jets import Jet
from ..expressions.trees import (
    POW,
    Expression,
    balanced_sum,
    factors_of,
    rational_value,
    summands_of,
)
from ..models.bulk import in_bulk
from ..models.fourier_form import FourierForm, right_hand_side
from ..models.problem import Problem
from ..models.results import Results
from ..normal_form.tower import tidy
from ..progress import Progress
from ..recursions.lindstedt import in_phase, in_time
from ..zeros.domains import Zero
from .along_orbit import online_for
from .exact_series import Exact
from .local_series import Local
from .on_branch import at_solution, root_of
from .orbit_forms import orbit_form
from .turns import turns_in_period, turns_of

_ORDERS_FOR_DEGREES = 4


def orbit(results: Results, order: int, zero: Zero, k: int, phase: Expression) -> list[Expression]:
    """Return the typed variables through eps^k."""
    problem, typed = results.problem, results.problem.origin and results.problem.origin.typed
    last = max(k - 1, 0) if typed and typed.is_rescaled else k
    form = orbit_form(results, k)
    if problem.is_radial and typed is None and not _is_seen_unscaled(results):
        warn(
            "this system was saved in format 1, which does not say whether it was built with "
            f"rescale=True. If so, multiply the orbit by {problem.epsilon}; or build it again"
        )
    turns = _period(problem, zero) / (2 * pi)

    def work(local: Local) -> list[Expression]:
        local.require_values([form.unit, *form.expressions()])
        if isinstance(local, Exact) and (found := local.in_plane(form, last, for_orbit=True)):
            unit, root, waves, values = 1, 1, found.waves, found.carried[1:]
        else:
            start = local.fixed_point(last)
            unit, root = form.unit, root_of(start)
            waves, values = _along(local, form, start, k)
        harmonic = rational_value(tidy(unit * turns))
        wave = cache(
            lambda m, s: (m * harmonic * phase).sin() if s else (m * harmonic * phase).cos()
        )
        terms: list[list[Expression]] = [[] for _ in values]
        with Progress(k) as progress:
            for n in range(k * root + 1):
                power = problem.epsilon ** QQ((n, root))
                for summands, value in zip(terms, values):
                    for (m, s), c in waves.harmonics(value[n]).items():
                        # Other harmonics are zero, though a ball cannot show it.
                        if (m * harmonic).is_integer():
                            basis = power * wave(m, s)
                            summands += [part * basis for part in summands_of(local.shown(c))]
                progress.report(n // root, sum(map(len, terms)))
        return [balanced_sum(summands) for summands in terms]

    with in_bulk():
        return at_solution(results, order, zero, order + last, work)


def _period(problem: Problem, zero: Zero) -> Expression:
    """Return that of the solution, in the time of the standard form."""
    if not problem.is_radial:
        return problem.period
    turns = turns_of(problem, zero)
    if zero.branch and turns < turns_in_period(problem):
        raise NotImplementedError(
            "it is not decided after how many turns this degenerate solution closes, so its phase "
            "is not known. Use initial_condition for its start and plot for its shape"
        )
    return 2 * pi * turns


def _along(
    local: Local, form: FourierForm, start: list[Jet], k: int
) -> tuple[Waves, list[OnlineSeries]]:
    """Return the typed variables along the solution from ``start``, in its root of eps."""
    problem, scalars, root = local.results.problem, local.scalars, root_of(start)
    online, size = online_for(form, scalars), len(problem.variables)
    count = size + problem.is_radial
    powers = [QQ((n, root)) for n in range(k * root + 1)]
    initial = [[jet.terms.get(power, online.waves.zero) for jet in start] for power in powers]
    per_unit, values = online.constant(1 / form.unit), []

    def rates(state: list[OnlineSeries]) -> list[OnlineSeries]:
        values.extend(form.in_root(root).along(online, state[:size], *state[size:]))
        return [*(per_unit * rate for rate in values[:size]), *values[size:count]]

    if problem.is_radial:
        in_phase(online.ring, rates, initial, scalars.constant(SR.one()))
    else:
        in_time(online.ring, rates, initial)
    return online.waves, values[count:]


def _is_seen_unscaled(results: Results) -> bool:
    """Rescaling a field that is regular at eps = 0 leaves F_i with a degree of at most i + 1."""
    form = right_hand_side(results, _ORDERS_FOR_DEGREES)
    if form is None:
        return False
    excesses = []
    for terms, allowed in [*((n, 1) for n in form.numerators), (form.denominator, 0)]:
        for node, table in terms.items():
            if (degree := _degree(node.expression)) is None:
                return False
            excesses.append(degree - allowed - min(i for orders in table.values() for i in orders))
    return any(excess > 0 for excess in excesses)


def _degree(function: Expression) -> Any:
    """Return the degree of a monomial, and ``None`` for anything else."""
    factors = [f for f in factors_of(function) if f.variables()]
    powers = [f.operands() if f.operator() is POW else (f, SR.one()) for f in factors]
    exponents = [rational_value(e) if base.is_symbol() else None for base, e in powers]
    return None if None in exponents else sum(exponents)
