"""Reading ahead, grouped products and slabs, against transport that builds every order whole."""

import random
from dataclasses import replace

import pytest
from oracles import a, b, eps, random_field, t, x, y
from sage.all import GF, QQ, SR, cos, sin, sqrt

from sage_averaging import PeriodicSystem, examples
from sage_averaging.algebra import short_factors
from sage_averaging.algebra.backends import polynomials_over
from sage_averaging.algebra.polynomials import NotInvertibleError
from sage_averaging.recursions import transport_rule
from sage_averaging.recursions.slabs import Slab, read_slab
from sage_averaging.recursions.transport import Transport

ORDER = 4


def quotient(seed, variables, **options):
    (below,) = random_field(seed + 50, [x], 2, 1, 2, [b])
    above = random_field(seed, variables, parameters=[a, b])
    field = [x ** (seed % 2) * e / (1 + below) for e in above]
    return PeriodicSystem(field, variables, t, eps, **options)


def pieces(seed):
    (first,), (second,), (below,) = (random_field(seed + n, [x], 2, 1, 1, [a, b]) for n in range(3))
    sides = [(0, 1, first / (1 + below)), (1, 3, second / (1 + eps * t * a))]
    return PeriodicSystem.from_pieces(sides, x, t, eps)


SYSTEMS = {
    **{f"quotient {n}": lambda n=n: quotient(n, [x]) for n in range(4)},
    "plane": lambda: quotient(4, [x, y]),
    "modular": lambda: quotient(5, [x], base_ring=GF(101)),
    "pieces": lambda: pieces(6),
    "functions": lambda: PeriodicSystem(
        eps * (a * sin(x) * cos(t) + sqrt(2) * b / x + sin(t)) / (1 + eps * a * cos(x + t)),
        x,
        t,
        eps,
    ),
    "rotating": examples.forced_duffing,
    "generic": lambda: examples.generic_center(2, 2),
}


def rule_of(system, **changes):
    with system._results.working(ORDER + 1) as averaging:
        return replace(averaging.transport.rule, **changes), averaging.equation.ring


def readings(rule, orders):
    transport = Transport(rule)
    return [transport.read(i, lambda *_: None) for i in orders]


def assert_equal(ring, found, expected):
    differences = [p - q for left, right in zip(found, expected) for p, q in zip(left, right)]
    assert len(found) == len(expected) and any(expected[-1])
    assert not any(ring.coefficients.fraction(p)[0] for p in differences)


@pytest.mark.parametrize("name", SYSTEMS)
def test_reading_ahead(name, monkeypatch):
    monkeypatch.setattr(transport_rule, "_SHORTCUT_DENSITY", 0)
    system, orders = SYSTEMS[name](), range(1, ORDER + 1)
    (ahead, ring), (built, _) = rule_of(system), rule_of(system, may_read_ahead=False)
    assert ahead.reads_ahead
    assert_equal(ring, readings(ahead, orders), readings(built, orders))


def in_slabs(rule, seed):
    """Any weights and any cuts must do, even those of variables, and cuts above the top."""
    generator, orders = random.Random(seed), range(1, ORDER + 1)
    grading = {i: generator.choice([0, 1, 1, 2]) for i in rule.ring.coefficients.generators}
    cuts = sorted(generator.sample(range(1, 10), 3))
    shares = [
        read_slab(rule, Slab(grading, start, end, ORDER - seed % 3), orders)
        for start, end in zip([0, *cuts], [*cuts, None])
    ]
    return [[sum(ps[1:], ps[0]) for ps in zip(*(share[i] for share in shares))] for i in orders]


@pytest.mark.parametrize("name", SYSTEMS)
def test_slabs_add_up(name):
    rule, ring = rule_of(SYSTEMS[name]())
    expected = readings(replace(rule, may_read_ahead=False), range(1, ORDER + 1))
    for seed in range(3):
        assert_equal(ring, in_slabs(rule, seed + len(name)), expected)


def test_slabs_refuse_a_division_by_the_characteristic():
    """Only the terms that have both parameters reach the harmonic 5."""
    field = eps * x**2 * (a * cos(3 * t) + b * x * sin(2 * t))
    rule, _ = rule_of(PeriodicSystem(field, x, t, eps, base_ring=GF(5)))
    for seed in range(4):
        with pytest.raises(NotInvertibleError):
            in_slabs(rule, seed)


def test_products_by_shared_monomials(monkeypatch):
    pytest.importorskip("flint")
    monkeypatch.setattr(short_factors, "_LONG", 3)
    ring, generator = polynomials_over(QQ, 12), random.Random(0)

    def polynomial(count, generators):
        return ring.sum(
            ring.gen(generator.randrange(generators)) * generator.choice([1, -1, 2, -3]) / 2
            for _ in range(count)
        )

    multiplier = ring.multiplier()
    for _ in range(30):
        pairs = [(polynomial(5, 12) ** 2, polynomial(3, 3)) for _ in range(generator.randrange(8))]
        assert multiplier(pairs) == ring.sum(p * q for p, q in pairs)


def test_a_monomial_with_many_factors():
    product = SR.one().mul(*SR.var("p", 700))
    assert (
        PeriodicSystem(eps * product * x, x, t, eps).stroboscopic_averaged_function(1) - product * x
    ).is_trivial_zero()
