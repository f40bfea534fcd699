"""The faster routes, against plain transport on random systems."""

import random

import pytest
from oracles import a, assert_same, b, eps, random_field, t, w, x, y, z
from sage.all import QQ, cos, dumps, loads, sin, sqrt

from sage_averaging import PeriodicSystem, examples
from sage_averaging.recursions import averaging

pytest.importorskip("flint")


def quotient(seed):
    (above,), (below,) = random_field(seed, [x]), random_field(seed + 50, [x], 1, 1, 1)
    return PeriodicSystem(above / (1 + below * (seed % 2)), x, t, eps)


@pytest.mark.parametrize(
    "build",
    [
        *(lambda seed=seed: quotient(seed) for seed in range(6)),
        examples.van_der_pol,
        lambda: examples.bautin(l2=1, l3=2, l4=3, l5=1, l6=-1),
        lambda: PeriodicSystem(eps * (x**2 * cos(t) + sin(t)), x, t, eps),
        lambda: PeriodicSystem(eps * x * sin(t) + eps**3 * (x - x**2), x, t, eps),
    ],
)
def test_the_carried_field(build, monkeypatch):
    orders = (7, 8, 9, 4)
    expected = list(map(build().stroboscopic_averaged_function, orders))
    monkeypatch.setattr(averaging, "_CARRYING_FACTOR", 1)
    assert_same(list(map(build().stroboscopic_averaged_function, orders)), expected)


def test_carried_orders_are_saved():
    system = examples.van_der_pol()
    system.stroboscopic_averaged_function(14)
    assert len(loads(dumps(system)).__getstate__()["results"]) == 14


@pytest.mark.parametrize("seed", range(12))
def test_the_first_focal_value(seed):
    generator = random.Random(seed)

    def term():
        i, j = generator.choice([(i, d - i) for d in (2, 3, 4, 5) for i in range(d + 1)])
        return QQ(generator.choice([-2, -1, 1, 3])) * x**i * y**j

    system = PeriodicSystem.from_center([-y + term(), x + term()], [x, y], eps, rescale=True)
    (r,) = system.variables()
    expected = [system.stroboscopic_averaged_function(2 * j).subs({r: 1}) for j in range(1, 7)]
    for count in range(1, 7):
        assert_same(system.focal_values(count), expected[:count])


@pytest.mark.parametrize("n", [5, 6])
def test_weak_foci(n):
    system = examples.weak_focus(n)
    expected = system.stroboscopic_averaged_function(2 * (n - 1) ** 2).subs(r=1)
    assert expected != 0
    assert_same(system.focal_values((n - 1) ** 2), [0] * (n * (n - 2)) + [expected])


def oscillators(seed):
    """Random oscillators in resonance; the last has an odd dimension."""
    generator = random.Random(seed)
    linear = [[y, -x], [y, -4 * x], [2 * y, -x / 8], [y, -x, w, -4 * z], [y, -x, 0]][seed % 5]
    variables = [x, y, z, w][: len(linear)]
    field = list(linear)
    for n in sorted({1, len(field) - 1}):
        cubic = generator.choice([x**3, x**2 * y, x * variables[-1] ** 2])
        other = generator.choice([cos(t), x * sin(2 * t), y, x**2]) * generator.choice(
            [a, 1, sqrt(2)]
        )
        field[n] += eps * (generator.choice([b, 3]) * cubic + other) + eps**2 * y * (seed % 2)
    return PeriodicSystem.from_flow(field, variables, t, eps)


def test_rotating_coordinates(monkeypatch):
    def answers(system):
        usual = system.averaged_system(3, "zero_mean")
        found = [system.stroboscopic_averaged_function(4), system.transformation_term(3)]
        found.append(system.averaged_system(3).transformation())
        return str([*found, usual.vector_field(), usual.transformation()])

    frames, rotating = [], averaging.rotating
    monkeypatch.setattr(
        averaging, "rotating", lambda *args: frames.append(rotating(*args)) or frames[-1]
    )
    found = [answers(oscillators(seed)) for seed in range(10)]
    assert sum(frame is not None for frame in frames) >= 8
    monkeypatch.setattr(averaging, "rotating", lambda *args: None)
    assert found == [answers(oscillators(seed)) for seed in range(10)]
