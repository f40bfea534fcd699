"""Symbols and checks for the tests. Nothing here uses the package's own arithmetic."""

import random

import numpy as np
from sage.all import CDF, QQ, SR, ComplexField, cos, fast_callable, sin
from scipy.integrate import solve_ivp

t, x, y, z, r, a, b, w, eps = SR.var("t x y z r a b w eps")


def entries(result):
    return (
        list(result)
        if hasattr(result, "parent") and hasattr(result, "nonzero_positions")
        else (list(result) if isinstance(result, (list, tuple)) else [result])
    )


def assert_same(first, second):
    """Compare to 40 digits at two points, so that no simplification is needed."""
    firsts, seconds = entries(first), entries(second)
    assert len(firsts) == len(seconds)
    generator, field = random.Random(1), ComplexField(250)
    for p, q in zip(map(SR, firsts), map(SR, seconds)):
        for _ in range(2):
            symbols = sorted({*p.variables(), *q.variables()}, key=str)
            point = {s: QQ((generator.randrange(20, 90), 101)) for s in symbols}
            u, v = field(p.subs(point)), field(q.subs(point))
            assert abs(u - v) <= 1e-40 * (1 + abs(v)), f"{p} is not {q}"


def floats(result, point):
    return np.array([complex(SR(e).subs(point).n()) for e in entries(result)])


def callable_field(field, inputs):
    parts = [fast_callable(SR(e), vars=inputs, domain=CDF) for e in field]
    return lambda *args: np.array([complex(part(*args)) for part in parts])


def map_coefficients(pieces, variables, point, order, radius=0.02):
    """Return the eps^1, ..., eps^order terms of the time-T map, by Cauchy's formula in eps."""
    count, ends = 16, []
    fields = [
        (float(t0), float(t1), callable_field(entries(f), [t, eps, *variables]))
        for t0, t1, f in pieces
    ]
    for value in radius * np.exp(2j * np.pi * np.arange(count) / count):
        state = np.array([complex(c) for c in point])
        for start, end, rate in fields:
            state = solve_ivp(
                lambda s, u, rate=rate, value=value: rate(s, value, *u),
                (start, end),
                state,
                "DOP853",
                rtol=1e-13,
                atol=1e-14,
            ).y[:, -1]
        ends.append(state)
    spectrum = np.fft.fft(ends, axis=0) / count
    return [spectrum[i] / radius**i for i in range(1, order + 1)]


def assert_matches_integration(system, pieces, variables, point, order):
    at = dict(zip(system.variables(), point))
    for i, expected in enumerate(map_coefficients(pieces, variables, point, order), 1):
        found = floats(system.melnikov_function(i), at)
        np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-12 * 50**i)


def first_return(field, variables, start, value, section, turn):
    """Integrate an autonomous field until ``section`` crosses zero again, in the same sense.

    Return the time and the state. A switching field is followed by small steps round each event.
    """
    rate = callable_field([e.subs({eps: value}) for e in field], variables)
    height = callable_field([section], variables)
    start = np.array(start, dtype=float)

    def event(_, state):
        return height(*state)[0].real

    solution = solve_ivp(
        lambda _, state: rate(*state).real,
        (0, 1.3 * turn),
        start,
        "DOP853",
        events=event,
        rtol=1e-12,
        atol=1e-14,
    )
    n = np.argmin(abs(solution.t_events[0] - turn))
    return solution.t_events[0][n], solution.y_events[0][n]


def assert_error_order(error, order, value=0.02):
    """Check that halving eps divides ``error(eps)`` by about 2^(order + 1), or more."""
    coarse, fine = error(value), error(value / 2)
    assert fine < max(coarse / 2 ** (order + 0.6), 3e-11), (coarse, fine)


def random_field(seed, variables, orders=2, degree=2, harmonics=2, parameters=()):
    generator = random.Random(seed)
    waves = [1] + [f(k * t) for k in range(1, harmonics + 1) for f in (cos, sin)]

    def term():
        monomial = SR(QQ((generator.choice([-3, -2, -1, 1, 2, 3]), generator.choice([1, 2, 4]))))
        for _ in range(generator.randint(0, degree)):
            monomial *= generator.choice([*variables, *parameters])
        return monomial * generator.choice(waves)

    return [sum(eps**i * term() for i in range(1, orders + 1) for _ in range(3)) for _ in variables]
