"""A periodic solution in the original coordinates."""

from typing import Any

import numpy as np
from sage.plot.text import text

from ..expressions.balls import Balls
from ..expressions.programs import Program
from ..expressions.trees import Expression, fresh_symbol
from ..inputs.arguments import entries_of
from ..models.centres.annulus import Annulus
from ..models.manifold_series import manifold
from ..models.results import Results
from ..models.time_functions import transformation_term
from ..numerics.collocation import interpolated, whole_orbit
from ..numerics.events.switched_flow import flow_of
from ..numerics.true_flow import compiled
from ..size_limits import checked_order
from ..solutions.at_zero import open_order
from .annulus_plots import cycle_paths
from .drawing import curve, finished, label

_LINE_OPTIONS = ("color", "thickness", "linestyle", "alpha", "legend_label")
# Where the three axes point on the page.
_PROJECTION = np.array([[0.87, -0.3], [0.5, 0.45], [0.0, 0.9]])


def plot_orbit(solution: Any, results: Results, eps: float, options: dict[str, Any]) -> Any:
    problem, options = results.problem, dict(options)
    names = problem.origin.variables if problem.origin else problem.variables
    chosen = [int(n) for n in options.pop("coordinates", range(min(3, len(names))))]
    if not 1 <= len(chosen) <= 3 or not all(0 <= n < len(names) for n in chosen):
        raise ValueError(f"coordinates must list one to three positions from 0 to {len(names) - 1}")
    order = checked_order(options.pop("order", 1), 0)
    if isinstance(problem, Annulus):
        time = fresh_symbol("t", [*names, problem.epsilon])
        paths = cycle_paths(solution, results, order, eps)
    else:
        time, order = problem.time, order and int(min(order, open_order(results, order) - 1))
        paths = _paths(solution, results, order, eps)
    paths = [path[:, [-1, *chosen] if len(chosen) == 1 else chosen] for path in paths]
    true = {
        "color": "#7fb0dd",
        "thickness": 4,
        "legend_label": f"true solution, {label(problem.epsilon)} = {eps:.4g}",
    }
    true |= {name: options.pop(name) for name in _LINE_OPTIONS if name in options}
    predicted = {
        "color": "#a3300a",
        "linestyle": "--",
        "legend_label": f"prediction, order {order}",
    }
    labels = [label(names[n]) for n in chosen]
    if len(chosen) == 3:
        return _in_projection(paths, [true, predicted], labels, options)
    if len(chosen) == 1:
        labels = [label(time), *labels]
    graphics = curve(*paths[0].T, **true) + curve(*paths[1].T, **predicted)
    return finished(graphics, labels, options)


def _paths(solution: Any, results: Results, order: int, eps: float) -> list[Any]:
    """Return the true solution and its prediction, with rows of all coordinates and the time."""
    problem = results.problem
    coordinates = (
        problem.origin.shown_coordinates(problem.epsilon) if problem.origin else problem.variables
    )
    times, true_path = _true_path(solution, results, eps)
    original = compiled(
        [e.subs({problem.epsilon: eps}) for e in coordinates],
        [*problem.whole.variables, problem.time],
    )
    pace = _value(problem.origin.pace, problem.epsilon, eps) if problem.origin else 1
    return [
        np.array([[*original(*point, time), time * pace] for point, time in zip(path, times)])
        for path in (true_path, _predicted(solution, results, order, eps, times))
    ]


def _true_path(solution: Any, results: Results, eps: float) -> tuple[Any, Any]:
    """Return times through one period, and the state of the whole system at each."""
    problem, start = results.problem, np.array(list(map(float, entries_of(solution.refine(eps)))))
    if problem.eliminated and problem.origin and problem.origin.typed:
        names = problem.whole.variables if problem.is_radial else problem.origin.typed.variables
        values = dict(zip(map(str, names), start))
        states = whole_orbit(results, [values[str(x)] for x in problem.variables], eps)
        path = interpolated(states, 4 * max(100, len(states)))
        return np.linspace(0, float(problem.period), len(path)), path
    times, shifts = flow_of(results).path(start, eps, 400)
    return times, start + shifts


def _predicted(solution: Any, results: Results, order: int, eps: float, times: Any) -> Any:
    """Return U(t, z) at the predicted fixed point z."""
    problem = results.problem
    series = entries_of(solution.initial_condition(order))
    point = [_value(z, problem.epsilon, eps) for z in series]
    path = np.array([point] * len(times))
    for i in range(1, order + 1):
        terms = entries_of(transformation_term(results, i))
        term = compiled(terms, [*problem.variables, problem.time])
        path += eps**i * np.array([term(*point, time) for time in times])
    if problem.eliminated is None:
        return path
    graph = compiled(manifold(results, order), [*problem.variables, problem.time, problem.epsilon])
    return np.c_[path, [graph(*state, time, eps) for state, time in zip(path, times)]]


def _value(polynomial: Expression, symbol: Expression, eps: float) -> float:
    balls = Balls(64)
    return float(Program([polynomial], [symbol]).run(balls, [balls.field(eps)])[0].real().mid())


def _in_projection(
    paths: list[Any], styles: list[dict[str, Any]], labels: list[str], options: dict[str, Any]
) -> Any:
    """Draw in a box with labelled edges. Sage's own 3D graphics have no legends."""
    low, high = np.concatenate(paths).min(axis=0), np.concatenate(paths).max(axis=0)
    margin = 0.08 * np.where(high - low > 1e-9, high - low, 1.0)
    low, high = low - margin, high + margin

    def drawn(points: Any, **style: Any) -> Any:
        return curve(*(np.array(points) @ _PROJECTION).T, **style)

    unit = [(path - low) / (high - low) for path in paths]
    graphics = drawn(unit[0], **styles[0]) + drawn(unit[1], **styles[1])
    graphics += drawn(unit[0] * [1, 1, 0], color="#cccccc", thickness=1, zorder=-1)
    walls = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 0), (0, 0, 1), (0, 1, 1), (1, 1, 1)]
    for edge in ([*walls, (1, 1, 0)], [(0, 1, 0), (0, 1, 1)]):
        graphics += drawn(edge, color="#888888", thickness=0.7, zorder=-2)
    corners, outwards = np.array([[0, 0, 0], [1, 0, 0], [0, 0, 0]]), [(-4, -7), (11, -3), (-11, 0)]
    for n, name in enumerate(labels):
        for share, distance in [(0.15, 0.01), (0.85, 0.01), (0.5, 0.014)]:
            place = (corners[n] + share * np.eye(3)[n]) @ _PROJECTION + distance * np.array(
                outwards[n]
            )
            value = f"{low[n] + share * (high[n] - low[n]):.3g}"
            size = 12 if share == 0.5 else 8
            where = tuple(map(float, place))
            graphics += text(name if share == 0.5 else value, where, color="black", fontsize=size)
    layout = {"frame": False, "aspect_ratio": 1, "figsize": (6, 6), "legend_loc": "upper right"}
    return finished(graphics, ["", ""], options, **layout)
