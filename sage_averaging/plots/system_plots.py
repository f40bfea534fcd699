"""Plots of a Melnikov function, of averaging at work, and of its error."""

from contextlib import suppress
from itertools import groupby, product
from typing import Any

import numpy as np
from sage.plot.arrow import arrow2d
from sage.plot.graphics import Graphics
from sage.plot.point import point2d

from ..errors import NoClosedFormError
from ..expressions.programs import Program
from ..inputs.arguments import entries_of
from ..models.centres.annulus import Annulus
from ..models.results import Results
from ..numerics.arrays import FloatArrays
from ..numerics.events.switched_flow import flow_of
from ..numerics.panels import require_values
from ..numerics.rough_map import rough_averaged_field, rough_values
from ..numerics.true_flow import compiled, integrated
from ..numerics.values import located, real_number, value_at
from ..recursions.terms import melnikov
from ..size_limits import checked_order, positive_integer
from ..solutions.at_zero import open_order
from ..solutions.local_series import averaged_field
from ..zeros.domains import Domain
from ..zeros.regions.boundaries import Patterns
from ..zeros.search import AllVanishError
from .drawing import COLORS, curve, finished, label

_MARKERS = {
    "stable": {"color": COLORS[2], "marker": "o"},
    "unstable": {"color": "white", "markeredgecolor": "#c0392b", "marker": "o"},
    "undecided": {"color": COLORS[5], "marker": "s"},
}


def _melnikov_values(results: Results, order: int, points: Any) -> Any:
    """Return f_order at each row of ``points``, with NaN where it is not real."""
    if results.problem.has_regions:
        is_chosen = Patterns(results.problem).are_chosen(points)
        return np.where(is_chosen[:, None], rough_values(results, order, points)[0], np.nan)
    if order >= open_order(results, order):
        return rough_values(results, order, points)[0]
    functions = [formula.symbolic() for formula in results.formulas(melnikov(order))]
    with np.errstate(all="ignore"):
        columns = Program(functions, results.problem.variables).run(FloatArrays(), points.T + 0j)
        values = np.column_stack([np.broadcast_to(column, len(points)) for column in columns])
        typical = np.ma.median(np.ma.masked_invalid(abs(values)), axis=0).filled(0)
        return np.where(abs(values.imag) <= 1e-9 * (typical + abs(values)), values.real, np.nan)


def plot_melnikov(
    system: Any, results: Results, order: int, domain: Any, options: dict[str, Any]
) -> Any:
    results = results.exact
    require_values(results)
    variables = results.problem.variables
    if len(variables) > 2:
        raise ValueError(f"f_{order} can be plotted in one or two dimensions, not {len(variables)}")
    box = np.array(
        [list(map(float, b)) for b in Domain(results.problem, domain).box("this is a plot")]
    )
    name = f"$f_{{{order}}}$"
    if len(variables) == 1:
        graphics, labels = _graph(results, order, box[0], name), [label(variables[0]), name]
    else:
        graphics, labels = _directions(results, order, box, name), list(map(label, variables))
    solutions = _solutions_of_order(system, results, order, domain)
    verdicts = [solution.stability() for solution in solutions]
    for verdict, style in _MARKERS.items():
        zeros = [entries_of(s.zero()) for s, own in zip(solutions, verdicts) if own == verdict]
        if zeros:
            places = [(*map(float, zero), 0.0)[:2] for zero in zeros]
            numerical = " (numerical)" if any(s.is_numerical() for s in solutions) else ""
            graphics += point2d(
                places, size=55, zorder=9, legend_label=verdict + numerical, **style
            )
    return finished(
        graphics, labels, options, gridlines=[None, [0]] if len(variables) == 1 else None
    )


def _solutions_of_order(system: Any, results: Results, order: int, domain: Any) -> list[Any]:
    try:
        if not results.problem.has_regions and results.first_nonvanishing_order(order) != order:
            return []
    except NoClosedFormError:
        pass
    try:
        return [s for s in system.periodic_solutions(order, domain=domain) if s.order() == order]
    except AllVanishError:
        return []


def _graph(results: Results, order: int, span: Any, name: str) -> Any:
    xs = np.linspace(*span, 402)[1:-1]
    values = _melnikov_values(results, order, xs[:, None])[:, 0]
    if results.problem.has_regions:  # a jump between regions is not drawn
        steps = abs(np.diff(values, prepend=values[0]))
        is_jump = steps > 20 * (np.roll(steps, 1) + np.roll(steps, -1)) + np.nanmax(steps) / 100
        values[is_jump] = np.nan
    points = zip(xs, values)
    graphics = Graphics()
    for is_finite, run in groupby(points, key=lambda point: bool(np.isfinite(point[1]))):
        if is_finite:
            graphics += curve(*zip(*run), color=COLORS[0], legend_label=None if graphics else name)
    return graphics


def _directions(results: Results, order: int, box: Any, name: str) -> Any:
    widths = box[:, 1] - box[:, 0]
    points = box[:, 0] + widths * np.array(list(product((np.arange(17) + 0.5) / 17, repeat=2)))
    graphics = curve(*points[[0, 0]].T, color=COLORS[0], legend_label=f"direction of {name}")
    for point, value in zip(points, _melnikov_values(results, order, points)):
        if (length := np.linalg.norm(value / widths)) > 0:
            tail, head = (tuple(map(float, point + side * value / length / 45)) for side in (-1, 1))
            graphics += arrow2d(tail, head, color=COLORS[0], width=0.6, arrowsize=1.5)
    return graphics


def plot_averaging(
    results: Results, order: int, point: Any, value: Any, periods: Any, options: dict[str, Any]
) -> Any:
    results, coordinates = located(results, point)
    problem, eps, flow = results.problem, real_number(value, "the value of eps"), flow_of(results)
    if not eps:
        raise ValueError("at eps = 0 nothing moves; give a non-zero value")
    if periods is None:
        periods = int(np.clip(2 / abs(eps) / flow.period, 4, 200))
    periods = positive_integer(periods, "the number of periods")
    strobe = [np.array([real_number(x, "each coordinate") for x in coordinates])]
    times, path = [], []
    for n in range(periods):
        moments, shifts = flow.path(strobe[-1], eps, 80)
        times.append(moments + n * flow.period)
        path.append(strobe[-1] + shifts)
        strobe.append(path[-1][-1])
    axis = np.concatenate(times)
    averaged = _averaged_path(results, order, eps, strobe[0], axis)
    graphics, names = Graphics(), list(map(label, problem.variables))
    for n, name in enumerate(names):
        color, legend = COLORS[n % len(COLORS)], f"{name}, averaged to order {order}"
        true = np.concatenate(path)[:, n]
        graphics += curve(axis, true, color=color, thickness=0.9, legend_label=f"{name}, true")
        graphics += curve(axis, averaged[n], color=color, linestyle="--", legend_label=legend)
    marks = [(m * flow.period, float(x)) for m, state in enumerate(strobe) for x in state]
    graphics += point2d(marks, color="black", size=18, zorder=9, legend_label="stroboscopic points")
    return finished(graphics, [label(problem.time), ", ".join(names)], options)


def _averaged_path(results: Results, order: int, eps: float, start: Any, times: Any) -> Any:
    problem = results.problem
    if not (
        problem.has_regions or isinstance(problem, Annulus)
    ):  # or else the path may leave the region of its formulas
        with suppress(NoClosedFormError):
            field = averaged_field(results, 1, order)
            rate = compiled(field, [*problem.variables, problem.epsilon])
            return integrated(lambda _, x: eps * rate(*x, eps), (0, times[-1]), start).sol(times)
    rough = rough_averaged_field(results, order, eps)
    return integrated(lambda _, x: rough(x), (0, times[-1]), start, tolerance=1e-6).sol(times)


def plot_error(
    results: Results, orders: Any, point: Any, values: Any, options: dict[str, Any]
) -> Any:
    orders = [
        checked_order(k) for k in (orders if isinstance(orders, range) else entries_of(orders))
    ]
    results, coordinates = located(results, point)
    flow, start = (
        flow_of(results),
        np.array([real_number(x, "each coordinate") for x in coordinates]),
    )
    if values is None:
        values = np.geomspace(0.001, 0.1, 9) * 10 ** np.round(np.log10(6 / flow.period))
    sizes = np.array(sorted(real_number(value, "each value of eps") for value in values))
    if len(sizes) < 2 or sizes[0] <= 0 or not orders:
        raise ValueError("this plot needs an order, and at least two positive values of eps")
    errors = np.array([flow.path(start, eps, 0)[1][-1] for eps in sizes])
    noise = 1e-13 * abs(errors).max(axis=1)  # below this, the error is the integrator's
    graphics = Graphics()
    for k in range(1, max(orders) + 1):
        term = np.array(
            list(map(float, entries_of(value_at(results, melnikov(k), coordinates, 53))))
        )
        errors -= np.outer(sizes**k, term)
        norms = abs(errors).max(axis=1)
        above = norms > noise
        if k in orders and above.sum() > 1:
            slope = np.polyfit(np.log(sizes[above]), np.log(norms[above]), 1)[0]
            style = {"color": COLORS[orders.index(k) % len(COLORS)], "marker": "o", "markersize": 4}
            legend = f"order {k}: slope {slope:.1f}"
            graphics += curve(sizes[above], norms[above], legend_label=legend, **style)
    if not graphics:
        raise ValueError("the errors are all below that of the integration; give larger values")
    labels = [label(results.problem.epsilon), "error after one period"]
    return finished(graphics, labels, options, scale="loglog", legend_loc="lower right")
