"""Parameters that repeat an earlier one, against the recursions that keep them."""

import random

import pytest
from oracles import a, assert_same, b, eps, random_field, t, w, x, y
from sage.all import QQ, SR, cos, pi, sin, sqrt

from sage_averaging import PeriodicSystem, examples
from sage_averaging.recursions import with_followers

p, q, s = SR.var("p q s")


def followers_of(system, order=4):
    """Return the leader, delay and factor of each follower, by name."""
    with system._results.working(order) as averaging:
        generators = averaging.equation.ring.coefficients.generators
        return {
            str(generators[index].meaning): (str(generators[leader].meaning), delay, factor)
            for index, leader, delay, factor in with_followers.followers_in(averaging.equation)
        }


def random_system(seed):
    generator, variables = random.Random(seed), [x, y][: 1 + (seed % 3 == 0)]
    series = {
        a: a + eps * generator.choice([p, 2 * p - q, -p / 3 + eps * q]),
        b: b + eps ** generator.choice([1, 2]) * s,
    }

    def field(shift):
        found = random_field(seed + shift, variables, 1 + seed % 2, parameters=[a, b])
        return [(f + eps * a * x * cos(t) + eps**2 * b * x**2).subs(series) for f in found]

    if seed % 4 == 1:
        pieces = [(0, pi / 2, field(0)), (pi / 2, 2 * pi, field(50))]
        return PeriodicSystem.from_pieces(pieces, variables, t, eps)
    below = 1 + eps * series[a] * sin(t) * (seed % 4 == 2)
    return PeriodicSystem([f / below for f in field(0)], variables, t, eps)


def oscillator():
    force = (a + eps * p) * x**3 + (b - eps * q) * y + sqrt(2) * cos(t)
    return PeriodicSystem.from_flow([y, -x + eps * force], [x, y], t, eps)


def answers(system):
    usual = system.averaged_system(3, "zero_mean")
    found = [system.stroboscopic_averaged_function(4), *map(system.melnikov_function, (2, 4, 1))]
    found += [system.solution_term(3), system.averaged_solution_term(3)]
    found += [system.transformation_term(3), usual.vector_field(), usual.transformation()]
    return str([*found, usual.inverse_transformation()])


@pytest.mark.parametrize(
    "build",
    [
        *(lambda seed=seed: random_system(seed) for seed in (0, 1, 2, 4, 7, 8, 10, 12)),
        oscillator,
        lambda: examples.generic_center(2, 2).subs(a1_1_0=0, b1_2_0=1, a1_0_2=0),
    ],
)
def test_against_the_whole_equation(build, monkeypatch):
    system = build()
    assert followers_of(system)
    found = answers(system)
    monkeypatch.setattr(with_followers, "followers_in", lambda _: [])
    assert found == answers(build())


def test_a_closed_form():
    """The averaged equation of x' = eps (c + cos t) x is x' = eps c x."""
    series = a - 2 * eps * p + eps**3 * q / 3
    system = PeriodicSystem(eps * (series**2 + series * cos(t)) * x, x, t, eps)
    assert followers_of(system) == {"p": ("a", 1, -2), "q": ("a", 3, QQ((1, 3)))}
    expected = [(eps * series**2 * x).expand().coefficient(eps, i) for i in range(1, 9)]
    assert_same([system.stroboscopic_averaged_function(i) for i in range(1, 9)], expected)


def with_term(term, late=0):
    return eps * (a + eps * p) * (x**2 * cos(t) + x) + eps * term + eps**2 * late


@pytest.mark.parametrize(
    "build",
    [
        lambda: PeriodicSystem(with_term(a * sin(t)), x, t, eps),
        lambda: PeriodicSystem(with_term(a * sin(t), 2 * p * sin(t)), x, t, eps),
        lambda: PeriodicSystem(with_term(a**2 * sin(t), 2 * a * p * sin(t)), x, t, eps),
        lambda: PeriodicSystem(with_term(sin(t) / a), x, t, eps),
        lambda: PeriodicSystem(with_term(sin(t) * sqrt(p)), x, t, eps),
        lambda: PeriodicSystem(with_term(sin(t) * sin(a * x)), x, t, eps),
        lambda: PeriodicSystem(with_term(0) / (1 + eps * a * cos(t)), x, t, eps),
        lambda: PeriodicSystem.from_pieces(
            [(0, a, eps * (a + eps * p) * x**2), (a, 7, eps * (1 + x))], x, t, eps
        ),
        lambda: PeriodicSystem.from_pieces(
            [(0, 1, eps * (a + eps * p) * x**2), (1, 2, eps * a + eps**2 * x)], x, t, eps
        ),
    ],
)
def test_parameters_that_only_seem_to_follow(build):
    system = build()
    assert followers_of(system) == {}
    assert_same(system.melnikov_function(3), system.melnikov_function(3, algorithm="bell"))


def test_a_function_of_a_leader_is_not_shifted():
    system = PeriodicSystem(with_term(sin(t) * sin(a)).subs({t: w * t}), x, t, eps)
    assert_same(system.melnikov_function(3), system.melnikov_function(3, algorithm="bell"))
