"""Orbits against integration of the equation as typed, and Lindstedt's route against averaging."""

import random
from dataclasses import replace
from math import prod

import numpy as np
import pytest
from oracles import (
    a,
    assert_error_order,
    assert_same,
    b,
    callable_field,
    entries,
    eps,
    random_field,
    t,
    x,
    y,
    z,
)
from sage.all import QQ, SR, cos, exp, function, sgn, sin, sqrt
from scipy.integrate import solve_ivp

from sage_averaging import NoClosedFormError, PeriodicSystem, examples
from sage_averaging.algebra.backends import polynomials_over
from sage_averaging.algebra.long_products import long_product
from sage_averaging.algebra.polynomials import Polynomials
from sage_averaging.models.results import Results
from sage_averaging.solutions import exact_series, orbit_forms
from sage_averaging.solutions.orbit import orbit

tau = SR.var("tau")


def assert_solves(solution, field, variables, k, value=0.04):
    """Integrate from a start that is good to a higher order, and compare all along one period."""
    series = callable_field(entries(solution.orbit(k, tau)), [tau, eps])
    start = callable_field(entries(solution.orbit(k + 1, 0)), [eps])
    frequency = callable_field([solution.frequency(k + 1)], [eps])
    rate, phases = callable_field(field, [t, eps, *variables]), np.linspace(0, 2 * np.pi, 12)

    def error(small):
        times = phases / frequency(small)[0].real
        path = solve_ivp(
            lambda time, state: rate(time, small, *state).real,
            (0, times[-1]),
            start(small).real,
            "DOP853",
            times,
            rtol=1e-12,
            atol=1e-13,
        )
        return abs(path.y.T - [series(phase, small) for phase in phases]).max()

    assert_error_order(error, k, value)


def test_van_der_pol():
    [cycle] = examples.van_der_pol().periodic_solutions(1)
    first = 2 * cos(tau) + eps * (3 * sin(tau) - sin(3 * tau)) / 4
    assert_same(cycle.orbit(1, tau), [first, first.diff(tau)])
    assert_same(cycle.orbit(0, 2 * t)[0], 2 * cos(2 * t))
    position, velocity = cycle.orbit(12, tau)
    frequency = cycle.frequency(12)
    for residual in (
        frequency * position.diff(tau) - velocity,
        frequency * velocity.diff(tau) + position - eps * (1 - position**2) * velocity,
    ):
        assert abs(residual.subs({tau: 1, eps: QQ(10) ** -6}).n(400)) < 1e-76


CENTRES = {
    "algebraic": ([y + eps * x**2, -4 * x + eps * y * (1 - x**2 - y**2)], {}),
    "second order": ([y + eps * x**2, -4 * x + eps * x * y + eps**2 * y * (2 - x**2)], {}),
    "skew": ([x - 2 * y + eps * x * (1 - x**2), x - y + eps * y**2], {}),
    "rescaled": ([y + sin(x) * x, -x + eps**2 * y - x**2 * y + x * y], {"rescale": True}),
    "moved": (
        [y - eps, 1 - x + (y - eps) * (eps**2 - (x - 1) ** 2) + (x - 1) ** 2],
        {"rescale": True, "at": [1, eps]},
    ),
    "eliminated": (
        [y - x * z, -x + eps**2 * y - y * z, x * y + x**2 - 2 * z],
        {"rescale": True},
    ),
    "cylinder": ([y + eps * x * z, -x + eps * y**2, eps * (1 - x**2 - z)], {}),
}


@pytest.mark.parametrize("name", CENTRES)
def test_centres(name):
    field, options = CENTRES[name]
    variables = [x, y, z][: len(field)]
    [cycle] = PeriodicSystem.from_center(field, variables, eps, **options).periodic_solutions(2)
    assert_solves(cycle, field, variables, 3, 0.02)


def test_a_cycle_of_two_turns():
    v = SR.var("v")
    field = [2 * y + eps * (z**2 - x), -2 * x, v + eps * (z * x + z - z**3), -z]
    with pytest.warns(UserWarning, match="limit_cycles"):
        cycles = PeriodicSystem.from_center(field, [x, y, z, v], eps).periodic_solutions(1)
    assert_solves(cycles[0], field, [x, y, z, v], 1, 0.01)


@pytest.mark.parametrize(
    "field, domain",
    [
        ([eps * (2 - x**3 + x * sin(3 * t))], None),
        ([eps * (1 - x + x * cos(t) + sin(30 * t) * x**2)], None),
        ([eps * (sqrt(x) * (1 + cos(t)) - 2 / x) / (1 + eps * x * sin(t))], {x: (1, 2)}),
        ([eps * (sin(x) + cos(t)) + eps**2 * exp(x)], {x: (-1, 1)}),
        ([eps * (cos(x) - x + x * sin(t))], {x: (0, 1)}),
    ],
    ids=["algebraic", "far harmonics", "roots", "functions", "ball"],
)
def test_standard_forms(field, domain):
    [solution] = PeriodicSystem(field[0], x, t, eps).periodic_solutions(1, domain=domain)
    assert solution.orbit(1, tau).parent() is SR
    assert_solves(solution, field, [x], 2)


def test_a_start_that_is_only_numerical():
    field = [eps * (1 - x + x * cos(t)) + eps**3 * exp(x * sin(t))]
    [solution] = PeriodicSystem(field[0], x, t, eps).periodic_solutions(1)
    series = callable_field([solution.orbit(2, tau)], [tau, eps])
    assert_error_order(lambda e: abs(series(0, e)[0] - solution.refine(e)), 2)
    with pytest.raises(NoClosedFormError, match="not a finite Fourier series through order 3"):
        solution.orbit(3, tau)


def test_forced_oscillators():
    u = function("u")(t)
    drive = eps * cos((2 + eps) * t) + sin((4 + 2 * eps) * t)
    equation = u.diff(t, 2) + 4 * u + eps * (u.diff(t) + u**2) == drive
    [response] = PeriodicSystem.from_oscillator(equation, u, t, eps).periodic_solutions(1)
    assert_solves(response, [y, drive - 4 * x - eps * (y + x**2)], [x, y], 2)


def test_a_damped_direction_beside_a_forced_one():
    field = [y, -x + eps * (cos(t) - y + z * x), x + y - z + sin(2 * t) + eps * z**2]
    system = PeriodicSystem.from_flow(field, [x, y, z], t, eps)
    assert_solves(system.periodic_solutions(1)[0], field, [x, y, z], 2, 0.01)


def test_a_subharmonic_of_a_given_period():
    field = [y, -x / 4 + eps * (x * cos(t) - y / 2 * x**2)]
    responses = PeriodicSystem.from_flow(field, [x, y], t, eps).periodic_solutions(1)
    assert_solves(responses[0], field, [x, y], 1, 0.01)


def test_parameters_stay():
    field = [y, -x + eps * (1 - x**2) * y + eps**2 * a * x**3]
    system = PeriodicSystem.from_center(field, [x, y], eps)
    [general], [special] = system.periodic_solutions(1), system.subs(a=3).periodic_solutions(1)
    assert_same([e.subs(a=3) for e in general.orbit(3, tau)], special.orbit(3, tau))
    [ball] = PeriodicSystem(eps * (cos(x) - x) + eps**2 * a * sin(t), x, t, eps).periodic_solutions(
        1, domain={x: (0, 1)}
    )
    with pytest.raises(ValueError, match="fix the parameters a"):
        ball.orbit(2, tau)


def test_a_degenerate_cycle():
    field = [y, -x + eps * ((1 - 8 * x**2 + 8 * x**4 - eps) * y - x**3)]
    system = PeriodicSystem.from_center(field, [x, y], eps)
    position, velocity = (cycle := system.periodic_solutions(2, degenerate=True)[1]).orbit(2, tau)
    assert_same(position.subs({tau: 0}), cycle.initial_condition(2))
    for path, rate in zip([position, velocity], field):
        residual = cycle.frequency(2) * path.diff(tau) - rate.subs({x: position, y: velocity})
        assert abs(residual.subs({tau: 1, eps: QQ(10) ** -20}).n(400)) < 1e-47


def test_pieces_are_refused():
    field = [y, -x + eps * (sgn(y) - y)]
    [cycle] = PeriodicSystem.from_center(field, [x, y], eps).periodic_solutions(1)
    with pytest.raises(NoClosedFormError, match="piecewise"):
        cycle.orbit(1, tau)


def test_an_equation_that_was_not_kept():
    def without_typed(field, **options):
        [cycle] = PeriodicSystem.from_center(field, [x, y], eps, **options).periodic_solutions(2)
        problem = cycle._results.problem
        results = Results(replace(problem, origin=replace(problem.origin, typed=None)))
        return orbit(results, cycle._order, cycle._zero, 0, tau)[0]

    assert_same(without_typed([y, -x + eps * (1 - x**2) * y]), 2 * cos(tau))
    with pytest.warns(UserWarning, match="rescale=True"):
        assert_same(without_typed([y, -x + (eps**2 - x**2) * y], rescale=True), 2 * cos(tau))


def planted(seed, order):
    """Return a random system whose first averaged function has a simple zero."""
    noise = random_field(seed, [x, y], parameters=[a] * (seed % 2))
    field = [(x**2 - 2 + y) * eps**order, (1 - y + x * sin(t) - (seed % 3) * x) * eps**order]
    wobble = [(order - 1) * eps * cos(t), 0]
    rhs = [f + g + eps**order * n for f, g, n in zip(field, wobble, noise)]
    return PeriodicSystem(rhs, [x, y], t, eps)


@pytest.mark.parametrize("seed, order", [(0, 1), (1, 1), (2, 1), (4, 2), (5, 3)])
def test_both_routes_agree(seed, order, monkeypatch):
    solution = planted(seed, order).periodic_solutions(order)[0]
    assert solution.order() == order
    direct = solution.initial_condition(3)
    monkeypatch.setattr(exact_series, "right_hand_side", lambda *_: None)
    assert str(direct) == str(solution.initial_condition(3))


@pytest.mark.parametrize("name", CENTRES)
def test_both_routes_agree_on_centres(name, monkeypatch):
    field, options = CENTRES[name]
    system = PeriodicSystem.from_center(field, [x, y, z][: len(field)], eps, **options)
    [cycle] = system.periodic_solutions(2)
    direct = cycle.initial_condition(3), cycle.frequency(4)
    monkeypatch.setattr(exact_series, "right_hand_side", lambda *_: None)
    assert str(direct) == str((cycle.initial_condition(3), cycle.frequency(4)))


def random_centre(seed):
    """A cycle at an algebraic radius, of order 1 or 2, and for every third seed in space."""
    generator, order = random.Random(seed), 1 + seed % 2

    def term(variables):
        return generator.choice([-2, -1, 1, 3]) * prod(generator.choices(variables, k=2))

    damping = generator.choice([1 - x**2, 3 - y**2, 1 - x**2 - y**2]) * y
    field = [y, -generator.choice([1, 4]) * x + eps**order * damping + eps * term([x, y])]
    if seed % 3 == 0:
        field = [*field[:1], field[1] + eps**order * x * z, eps**order * (x**2 - z)]
    return PeriodicSystem.from_center(field, [x, y, z][: len(field)], eps)


@pytest.mark.parametrize("case", [*range(6), *sorted(set(CENTRES) - {"eliminated"})])
def test_cartesian_and_polar_routes_agree(case, monkeypatch):
    field, options = CENTRES.get(case, (None, None))
    variables = [x, y, z][: len(field or ())]
    system = (
        PeriodicSystem.from_center(field, variables, eps, **options)
        if field
        else random_centre(case)
    )
    cycle, calls, solved = system.periodic_solutions(2)[0], [], exact_series.solved_in_plane

    def answers():
        return str([cycle.initial_condition(3), cycle.frequency(4), cycle.orbit(3, tau)])

    monkeypatch.setattr(exact_series, "_LONG_SERIES", 1)
    monkeypatch.setattr(exact_series, "is_quicker", lambda *_: True)
    monkeypatch.setattr(exact_series, "solved_in_plane", lambda *a: calls.append(1) or solved(*a))
    cartesian = answers()
    assert len(calls) == 3
    monkeypatch.setattr(orbit_forms, "in_cartesian", lambda form: None)
    assert answers() == cartesian and len(calls) == 3


def test_long_series_are_reduced_modulo_relations():
    field = [y, -x + eps * ((1 - x**2) * y + (a**2 + b**2 - 1) * x**2)]
    system = PeriodicSystem.from_center(field, [x, y], eps).assuming([a**2 + b**2 - 1])
    [cycle], [plain] = system.limit_cycles(1), examples.van_der_pol().limit_cycles(1)
    assert str(cycle.orbit(2, tau)) == str(plain.orbit(2, tau))
    assert str(cycle.frequency(11)) == str(plain.frequency(11))
    assert str(cycle.initial_condition(10)) == str(plain.initial_condition(10))


def test_van_der_pol_is_solved_once_for_its_orbit(monkeypatch):
    [cycle], calls = examples.van_der_pol().periodic_solutions(1), []
    monkeypatch.setattr(exact_series, "solved", lambda *_: calls.append(1))
    assert cycle.orbit(2, 0)[0].coefficient(eps, 2) == QQ(1) / 96 and not calls


def test_splitting_long_polynomials():
    ring = polynomials_over(QQ, 3)
    g, c, h = map(ring.gen, range(3))
    for p in [g * c * (2 + c**2) ** 9, h**2 * (1 - c**6) ** 4, g + c**9, (g + c) ** 9, c**20]:
        assert ring.split(p, 1) == Polynomials.split(ring, p, 1)
        assert ring.integral(p, 1) == Polynomials.integral(ring, p, 1)


def test_long_products():
    ring = polynomials_over(QQ, 3)
    g, c, h = map(ring.gen, range(3))
    factors = [g * c * (2 + c**2) ** 35, h**2 * (1 - c**6) ** 32, (3 + c) ** 33, (g + c + 1) ** 7]
    for left in factors:
        for right in factors:
            assert long_product(ring, left, right, 1) == left * right
