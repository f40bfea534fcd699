import numpy as np
import pytest
from oracles import (
    a,
    assert_error_order,
    assert_same,
    entries,
    eps,
    first_return,
    floats,
    r,
    t,
    x,
    y,
    z,
)
from sage.all import (
    AA,
    QQ,
    Graphics,
    RealBallField,
    bessel_I,
    cos,
    dumps,
    exp,
    latex,
    loads,
    log,
    pi,
    sgn,
    sin,
    sqrt,
    tanh,
)
from scipy.optimize import brentq

from sage_averaging import DegenerateZeroWarning, PeriodicSystem, examples

HALF = QQ((1, 2))


def forced(*field):
    variables = [x, y, z][: len(field)]
    rhs = [eps * (component + sin(t)) for component in field]
    return PeriodicSystem(rhs if len(rhs) > 1 else rhs[0], variables, t, eps)


def zeros(system, **options):
    return [solution.zero() for solution in system.periodic_solutions(2, **options)]


def assert_series_matches_newton(solution, order=3, value=0.02):
    series = solution.initial_condition(order)

    def error(small):
        predicted = [float(e.subs({eps: QQ(small)}).n(53).real()) for e in entries(series)]
        return max(abs(p - float(q)) for p, q in zip(predicted, entries(solution.refine(small))))

    assert_error_order(error, order, value)


def test_all_real_zeros_in_one_dimension():
    found = zeros(forced((x**2 - 2) * (2 * x - 1) * (x**2 + 1) * (x**5 - x - 1) / (x - 3)))
    assert found[:2] + found[3:] == [-AA(2).sqrt(), HALF, AA(2).sqrt()]
    assert found[2] ** 5 == found[2] + 1 and found[1].parent() is QQ
    assert zeros(forced(x**2 + 1)) == []
    assert zeros(forced(x**3 - x), domain={x: (0, None)}) == [1]
    assert zeros(forced(x**2 - sqrt(2))) == [-AA(2).nth_root(4), AA(2).nth_root(4)]


def test_all_real_zeros_in_three_dimensions():
    field = [x**2 + y**2 + z**2 - 4, x * y - 1, z**2 - x + y]
    found = zeros(forced(*field))
    assert len(found) == 4 and found == sorted(found, key=tuple)
    for u, v, s in found:
        assert (u**2 + v**2 + s**2, u * v, s**2) == (4, 1, u - v)


def test_zeros_of_high_degree():
    field = [x**3 - 2 * x * y + z - 1, y**3 - x * z + x - 2, z**3 + x * y * z - y]
    solutions = forced(*field).periodic_solutions(1)
    assert len(solutions) % 2 == 1  # 27 complex zeros, and the others come in pairs
    assert solutions[0].stability() == "unstable"
    assert_series_matches_newton(solutions[0], 2, 0.002)


def test_singular_points_are_not_solutions():
    assert zeros(PeriodicSystem(eps * (x * (x - 1) + cos(t) / x), x, t, eps)) == [1]
    assert list(map(tuple, zeros(forced((x - y) / x, x * y - x)))) == [(1, 1)]


@pytest.mark.parametrize(
    "field, simple, words",
    [
        ([x**2 * (x - 1)], [(1,)], "x = 0"),
        ([x**2 * (x - 2), y - x], [(2, 2)], "x = 0, y = 0"),
        ([x * (x**2 + y**2 - 1), y * (x**2 + y**2 - 1)], [(0, 0)], r"x\^2 \+ y\^2 - 1 = 0"),
        ([x - y, 0], [], "x - y = 0"),
    ],
    ids=str,
)
def test_degenerate_zeros_are_named(field, simple, words):
    with pytest.warns(DegenerateZeroWarning, match=words):
        assert [tuple(entries(zero)) for zero in zeros(forced(*field))] == simple


def test_refusals():
    with pytest.raises(ValueError, match="parameters a; fix them with subs"):
        zeros(forced(x**2 - a))
    with pytest.raises(ValueError, match="nothing is decided"):
        PeriodicSystem(eps * x * cos(t), x, t, eps).periodic_solutions(4)
    with pytest.raises(ValueError, match="domain"):
        zeros(forced(sin(x)))
    with pytest.raises(ValueError, match="domain"):
        zeros(forced(exp(x * cos(t)) - 2))
    with pytest.raises(ValueError, match="complex"):
        zeros(examples.two_level_system(d=1))


def test_search_with_balls():
    found = forced(sin(x)).periodic_solutions(1, domain={x: (0, 4 * pi)})
    assert [s.stability() for s in found] == ["stable", "unstable", "stable"]
    for k, solution in enumerate(found, 1):
        assert solution.zero().overlaps(RealBallField(200)(k * pi)) and not solution.is_numerical()
    assert zeros(forced(log(x**2 / 2)), domain={x: (-1, 5)}) == [AA(2).sqrt()]
    assert zeros(forced(sqrt(x) - 2), domain={x: (-3, 5)}) == [4]
    [solution] = forced(tanh(x) - HALF).periodic_solutions(1, domain=(-3, 3))
    assert solution.zero().overlaps(RealBallField(200)(3).log() / 2)
    assert_series_matches_newton(solution, 4)
    with pytest.warns(DegenerateZeroWarning, match="x near 0"):
        assert zeros(forced((sin(x) - x) * (x - 1)), domain={x: (-1, 2)}) == [1]


def test_kapitza_upside_down():
    box = {x: (-1, 4), y: (-1, 1)}
    for strength, verdicts in [(2, ["stable", "unstable", "stable"]), (1, ["stable", "unstable"])]:
        found = examples.kapitza(a=strength, b=1, c=HALF).periodic_solutions(1, domain=box)
        assert [solution.stability() for solution in found] == verdicts


def test_zeros_with_pi_are_balls():
    [cycle] = examples.dry_friction(a=1, b=1).periodic_solutions(1)
    assert cycle.zero().overlaps(RealBallField(200)(4 / pi)) and cycle.stability() == "unstable"
    assert_series_matches_newton(cycle)
    field = [y, -x + eps * (sgn(y) - y**3 + y)]
    [cycle] = PeriodicSystem.from_center(field, [x, y], eps).periodic_solutions(1)
    expected = brentq(lambda s: 4 + np.pi * s - 3 * np.pi * s**3 / 4, 1, 2, xtol=1e-15)
    assert abs(float(cycle.zero()) - expected) < 1e-14 and cycle.stability() == "stable"
    assert_series_matches_newton(cycle)


@pytest.mark.parametrize(
    "build",
    [
        lambda: forced(x**3 - x - 1),
        lambda: forced(x**2 - 2 * y, y**2 * x - 3 + y),
        lambda: examples.forced_duffing(a=-3, b=1, c=HALF, F=2),
        lambda: examples.rossler(alpha=1, beta=-1, gamma=2),
        lambda: examples.lienard(),
    ],
)
def test_series_against_newton(build):
    solutions = build().periodic_solutions(1)
    assert solutions
    for solution in solutions:
        assert_series_matches_newton(solution, 2, 0.01)


def test_a_cycle_of_higher_order_against_the_original_equation():
    field = [y + eps * x**2, -4 * x + eps * x * y + eps**2 * y * (2 - x**2) + eps**3 * y]
    [cycle] = PeriodicSystem.from_center(field, [x, y], eps).periodic_solutions(3)
    assert cycle.order() == 2
    assert_series_matches_newton(cycle)

    def error(value):
        start = float(cycle.refine(value))
        time, state = first_return(field, [x, y], [start, 0], value, y, np.pi)
        assert abs(state[0] - start) < 1e-10
        return abs(2 * np.pi / time - floats(cycle.frequency(3), {eps: value})[0])

    assert_error_order(error, 3)


def test_parameters_may_wait_for_higher_orders():
    [solution] = PeriodicSystem(eps * (1 - x) + eps**2 * a, x, t, eps).periodic_solutions(1)
    assert_same(solution.initial_condition(3), 1 + a * eps)
    assert_same(solution.frequency(3), 1)


@pytest.mark.parametrize(
    "field, verdicts",
    [
        ([y, -x], ["undecided"] * 3),
        ([y, -x + eps * y], ["undecided", "unstable", "unstable"]),
        ([y, -x - eps**2 * y], ["undecided", "undecided", "stable"]),
        ([y, x], ["unstable"] * 3),
        ([y, -x - eps * y, -z], ["undecided", "stable", "stable"]),
        ([y, z, -x - y - 2 * z], ["stable"] * 3),
        ([y, z, -2 * x - y - z], ["unstable"] * 3),
    ],
    ids=str,
)
def test_stability(field, verdicts):
    [solution] = forced(*field).periodic_solutions(1)
    assert [solution.stability(k) for k in (1, 2, 3)] == verdicts


def test_stability_in_four_dimensions():
    for field, verdicts in [
        ([y, z, r, -4 * x], ["unstable"] * 2),
        ([y, -x - eps * y, r, -4 * z - eps * r], ["undecided", "stable"]),
    ]:
        [solution] = PeriodicSystem(
            [eps * e for e in field], [x, y, z, r], t, eps
        ).periodic_solutions(1)
        assert [solution.stability(k) for k in (1, 2)] == verdicts


def test_refine_fails_clearly():
    solution = PeriodicSystem(eps * (x**2 - 1 + eps), x, t, eps).periodic_solutions(1)[0]
    assert abs(solution.refine(0.36) + 0.8) < 1e-11
    with pytest.raises(RuntimeError, match="does not converge"):
        solution.refine(2)


def test_numerical_solutions():
    found = PeriodicSystem(eps * (exp(x * sin(t)) - 2), x, t, eps).periodic_solutions(
        1, domain={x: (-3, 3)}
    )
    assert [(s.is_numerical(), s.stability()) for s in found] == [
        (True, "stable"),
        (True, "unstable"),
    ]
    assert abs(bessel_I(0, found[1].zero()) - 2) < 1e-11 and "numerical" in repr(found[1])
    assert_series_matches_newton(found[1], 2)
    system = forced(exp(y * cos(t)) - 2 + 0 * x, x - y)
    [solution] = system.periodic_solutions(1, domain={x: (0, 3), y: (0, 3)})
    np.testing.assert_allclose(list(solution.zero()), [found[1].zero()] * 2, rtol=1e-11)
    with pytest.warns(DegenerateZeroWarning, match="x near 0"):
        assert zeros(forced(exp(x * sin(t)) - 1), domain={x: (-1, 2)}) == []


def test_a_numerical_cycle_of_second_order():
    field = [y, -x + eps * exp(x) + eps**2 * y * (1 - x**2)]
    [cycle] = PeriodicSystem.from_center(field, [x, y], eps).periodic_solutions(
        2, domain={r: (0, 3)}
    )
    assert cycle.order() == 2 and abs(cycle.zero() - 2) < 1e-9
    time = first_return(field, [x, y], [float(cycle.refine(0.001)), 0], 0.001, y, 2 * np.pi)[0]
    assert abs(2 * np.pi / time - floats(cycle.frequency(2), {eps: 0.001})[0]) < 1e-7


def test_zeros_of_a_closed_mean():
    found = zeros(PeriodicSystem(eps * (1 / (1 + x * cos(t)) - 2), x, t, eps), domain={x: (-2, 2)})
    assert found == [-AA(3).sqrt() / 2, AA(3).sqrt() / 2]
    [hidden] = zeros(
        PeriodicSystem(eps * cos(t) / (1 + x * cos(t)), x, t, eps), domain={x: (-HALF, 1)}
    )
    assert abs(hidden) < 1e-10


def test_solutions_save_and_typeset():
    for system in (forced(x**3 - 2), examples.dry_friction(a=1, b=1)):
        [solution] = system.periodic_solutions(1)
        copy = loads(dumps(solution))
        assert copy == solution and repr(copy) == repr(solution)
        assert_same(copy.initial_condition(1), solution.initial_condition(1))
        assert str(latex(solution)) in solution._repr_latex_()


@pytest.mark.parametrize(
    "draw",
    [
        lambda: (
            examples.van_der_pol().periodic_solutions(1)[0].plot(0.2, color="red", title="cycle")
        ),
        lambda: examples.dry_friction(a=1, b=1).periodic_solutions(1)[0].plot(0.1, order=2),
        lambda: examples.rossler(alpha=1, beta=-1, gamma=2).periodic_solutions(1)[0].plot(0.02),
        lambda: forced(exp(x * sin(t)) - 2).periodic_solutions(1, domain=(0, 3))[0].plot(0.1),
        lambda: examples.lienard().plot_melnikov(1, (0, 3.2)),
        lambda: forced(exp(x * sin(t)) - 2).plot_melnikov(1, (-3, 3)),
        lambda: forced(y, x - x**3 - y).plot_melnikov(1, {x: (-2, 2), y: (-1, 1)}),
        lambda: forced(y, -x).plot_averaging(2, [1, 0], 0.2),
        lambda: forced(2 - exp(x * sin(t))).plot_averaging(2, 1, 0.1, periods=2),
        lambda: examples.dry_friction(a=1, b=1).plot_error([1, 2], 2),
    ],
)
def test_plots_render_with_legends(draw, tmp_path):
    graphics = draw()
    assert isinstance(graphics, Graphics)
    assert any(primitive.options().get("legend_label") for primitive in graphics)
    graphics.save(str(tmp_path / "plot.png"))
    assert (tmp_path / "plot.png").stat().st_size > 5000


def test_the_plotted_cycle_closes_near_its_prediction():
    true, predicted = examples.van_der_pol().periodic_solutions(1)[0].plot(0.1, order=3)
    assert np.hypot(true.xdata[0] - true.xdata[-1], true.ydata[0] - true.ydata[-1]) < 1e-9
    assert 0 < abs(np.array(true.ydata) - predicted.ydata).max() < 1e-3
