"""One periodic solution of x' = F(t, x, eps), order by order, in the manner of Lindstedt.

Write x = sum of eps^n x_n(t), and F = sum of eps^n F_n(t) along it. As F vanishes at eps = 0, F_n
holds only the terms before x_n, and

    x_n(t) = x_n(0) + the integral of F_n from 0 to t.

The solution is periodic just if every F_n has the mean 0. No function of the state is ever formed,
so order k costs about k^2 products of trigonometric polynomials.
"""

from collections.abc import Callable
from typing import Any

from ..algebra.online_series import OnlineRing, OnlineSeries
from ..algebra.waves import Wave

Point = list[Any]
"""One scalar for each variable."""
Rates = Callable[[list[OnlineSeries]], list[OnlineSeries]]


def in_time(ring: OnlineRing, rates: Rates, initial: list[Point]) -> list[OnlineSeries]:
    """Return x, without secular terms. ``initial`` lists x_n(0), and later ones count as 0."""
    waves = ring.waves

    def component(c: int) -> OnlineSeries:
        def term(n: int) -> Wave:
            start = waves.constant(initial[n][c] if n < len(initial) else waves.zero)
            return waves.sum([start, waves.integral(along[c][n])[1]]) if n else start

        return ring.series(term)

    x = [component(c) for c in range(len(initial[0]))]
    along = rates(x)
    return x


def periodic_start(
    ring: OnlineRing,
    rates: Rates,
    zero: Point,
    order: int,
    newton_step: Callable[[Point], Point],
    k: int,
    report: Callable[[int, int], None],
) -> tuple[list[Point], list[OnlineSeries]]:
    """Return x_0(0), ..., x_k(0) for the solution from a simple ``zero`` of g_``order``, and F.

    The first mean that x_n(0) changes is that of F_(n + order), to which it adds Dg x_n(0). So that
    mean is taken with x_n(0) = 0, and ``newton_step`` multiplies it by -Dg^-1. Further components
    of F, beyond those of x, are just carried along.
    """
    initial, along = [zero], []

    def remembered_rates(x: list[OnlineSeries]) -> list[OnlineSeries]:
        along.extend(rates(x))
        return along

    x = in_time(ring, remembered_rates, initial)
    for n in range(1, k + 1):
        ring.settled = n
        initial.append(newton_step([ring.waves.mean(f[n + order]) for f in along[: len(x)]]))
        report(n, sum(ring.waves.size(component[n]) for component in x))
        ring.take_back(n)
    return initial, along


def in_phase(ring: OnlineRing, rates: Rates, initial: list[Point], one: Any) -> list[OnlineSeries]:
    """Return (x, u) for the cycle of x' = F, theta' = 1 + H, where theta = tau + u(tau).

    ``rates`` maps (x, u) to (F, H), which vanish at eps = 0. In the time tau = t/nu, in which the
    period is the same for all eps,

        x' = nu F,    u' = nu - 1 + nu H.

    The number nu_n is what makes the mean of u_n' vanish.
    """
    waves = ring.waves

    def stretched_rates(state: list[OnlineSeries]) -> list[OnlineSeries]:
        nu = ring.series(lambda n: waves.constant(-waves.mean(stretched[-1][n]) if n else one))
        stretched = [rate * nu for rate in rates(state)]
        return stretched

    return in_time(ring, stretched_rates, [[*point, waves.zero] for point in initial])


def in_plane(ring: OnlineRing, rates: Rates, one: Any, radius: Any, inverse_radius: Any) -> Rates:
    """Return rates in the time tau for the cycle of x' = -y + P, y' = x + Q and z' = F.

    ``rates`` maps (x, y, z) to (P, Q, F). The cycle starts at y = 0, and near x = ``radius``. The
    new state is (X, Y, z), where X + i Y = (x + i y) exp(-i tau). With A + i B in the same way for
    P + i Q, and nu = 1 + eps d,

        X' = A + eps d (A - Y),    Y' = B + eps d (B + X),    z' = F + eps d F.

    The number d_(n-1) is what makes the mean of Y_n' vanish. After these rates comes nu - 1, and
    then any further components of ``rates``.
    """
    waves = ring.waves

    def wave(k: int, s: int, c: Any, order: int = 0) -> OnlineSeries:
        return ring.polynomial({order: waves.of({(k, s): c})})

    cos, sin, minus, eps = wave(1, 0, one), wave(1, 1, one), wave(0, 0, -one), wave(0, 0, one, 1)

    def rotating_rates(state: list[OnlineSeries]) -> list[OnlineSeries]:
        big_x, big_y, *z = state
        p, q, *f = rates([cos * big_x + minus * sin * big_y, sin * big_x + cos * big_y, *z])
        a, b = cos * p + sin * q, cos * q + minus * sin * p
        means = ring.series(lambda n: waves.constant(waves.mean(known[n + 1])))
        d = wave(0, 0, -inverse_radius) * means
        # The left factor of each product with d starts at order 1, so d is read no further.
        known = b + eps * (ring.series(lambda n: waves.sum([b[n], big_x[n]]) if n else {}) * d)
        return [
            a + eps * ((a + minus * big_y) * d),
            known + wave(0, 0, radius, 1) * d,
            *(rate + eps * (rate * d) for rate in f[: len(z)]),
            eps * d,
            *f[len(z) :],
        ]

    return rotating_rates
