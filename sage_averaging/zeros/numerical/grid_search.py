"""Zeros in a box, of any function that can be evaluated in floats. Nothing is proved."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...errors import SizeLimitError
from ..domains import INTERVALS, Coordinate, Findings, Zero
from .cells import Cells, Evaluator, Survey, joined, points_one_way
from .polishing import polished
from .subdivision import FINEST, Outcome, Subdivision

_MOST_VARIABLES = 40
_COARSE_FROM = 6
_MOST_STARTS = 1200
"""Over the number of variables, for cells that were given up."""


def _zero_between(low: Any, high: Any) -> Zero:
    sides = [Coordinate(INTERVALS(float(a), float(b))) for a, b in zip(low, high)]
    return Zero(sides, is_numerical=True)


class GridSearch:
    """``box`` has the two bounds of each variable. With ``is_radial`` the first is a radius."""

    def __init__(
        self,
        evaluate: Evaluator,
        names: Sequence[Any],
        box: Any,
        is_radial: bool = False,
        poles: Sequence[float] = (),
    ) -> None:
        if len(names) > _MOST_VARIABLES:
            raise SizeLimitError(
                f"the numerical search takes at most {_MOST_VARIABLES} variables, not {len(names)}"
            )
        self._evaluate, self._names = evaluate, names
        self._low, self._high = np.array(box, dtype=float).T
        self._widths = self._high - self._low
        self._has_centre = is_radial and not self._low[0]
        if self._has_centre:  # polar coordinates are singular there
            self._low[0] = FINEST * self._widths[0]
        with np.errstate(all="ignore"):
            self._grid = Subdivision(evaluate, self._low, self._high, poles)

    def points_with_values(self) -> Any:
        """Return the points of the first grid at which the function has a value."""
        return self._grid.first.points[np.isfinite(self._grid.first.sizes).all(axis=2)]

    def vanishes(self) -> bool:
        """Whether no value on the first grid can be told from zero."""
        return not self._grid.first.is_distinct.any()

    def findings(self, may_jump: bool = False) -> Findings:
        """If ``may_jump``, a jump is of no concern where the values on all sides point one way."""
        found = Findings([], [], [])
        with np.errstate(all="ignore"):
            self._grid.refine()
            outcomes = {key: joined(groups) for key, groups in self._grid.outcomes.items()}
            linear = outcomes[Outcome.LINEAR]
            points, errors, _ = polished(self._evaluate, *linear[:2], self._low, self._high)
            is_settled = (abs(points - linear.centres) <= 3 * linear.halves).all(axis=1)
            outcomes[Outcome.LINEAR] = linear.part(~is_settled)
            simple, multiple = self._from_unsettled_cells()
            outcomes[Outcome.MULTIPLE] = joined([outcomes[Outcome.MULTIPLE], multiple])
            self._add_zeros(joined([Cells(points, errors, errors).part(is_settled), simple]), found)
        core = self._core(joined(list(outcomes.values())))
        for outcome, cells in outcomes.items():
            for low, high in self._clusters(cells.part(cells.centres[:, 0] > core)):
                is_jump = may_jump and outcome is Outcome.POLE and not self._is_long(low, high)
                if self._is_edge(low, high) or (
                    is_jump and points_one_way(self._evaluate, low, high)
                ):
                    continue
                if outcome is Outcome.MULTIPLE:
                    found.left_out.append(self._example(cells, low, high))
                if outcome is not Outcome.MULTIPLE or self._is_long(low, high):
                    found.unsearched.append(f"{self._text(low, high)} ({outcome.value})")
        if len(self._names) >= _COARSE_FROM:
            found.unsearched.append(
                f"the gaps of the grid, which is coarse in {len(self._names)} dimensions"
            )
        return found

    def _from_unsettled_cells(self) -> tuple[Cells, Cells]:
        """Return the simple zeros and the others that Newton's method finds from the best cells."""
        groups, distances = zip(*self._grid.starts)
        best = np.argsort(np.concatenate(distances))[: _MOST_STARTS // len(self._names)]
        starts = joined(list(groups)).part(best)
        points, errors, is_zero = polished(self._evaluate, *starts[:2], self._low, self._high)
        is_zero &= ((points >= self._low) & (points <= self._high)).all(axis=1)
        zeros, halves = Cells(points, errors, errors).part(is_zero), starts.halves[is_zero]
        is_simple = np.zeros(len(halves), dtype=bool)
        for share in (1 / 4, 1e-2, 1e-4, 1e-6):
            if len(rows := np.flatnonzero(~is_simple)):
                half = halves[rows] * share
                centres = np.clip(zeros.centres[rows], self._low + half, self._high - half)
                survey = Survey(self._evaluate, Cells(centres, half, half), self._low, self._high)
                is_simple[rows] = survey.is_linear & ~survey.is_clear
        return zeros.part(is_simple), zeros._replace(halves=0 * halves).part(~is_simple)

    def _add_zeros(self, zeros: Cells, found: Findings) -> None:
        """Each zero is given as a cell that holds it, perhaps several times."""
        is_new = np.ones(len(zeros.centres), dtype=bool)
        for n in np.argsort((zeros.halves / self._widths).max(axis=1)):
            point, error = zeros.centres[n], zeros.halves[n]
            low, high = point - error, point + error
            if not is_new[n] or (high < self._low).any() or (low > self._high).any():
                continue
            is_new &= (abs(zeros.centres - point) > zeros.halves + error).any(axis=1)
            if (low <= self._low).any() or (high >= self._high).any():
                if not self._is_edge(low, high):
                    found.unsearched.append(
                        f"{self._text(low, high)} (a zero is too close to the edge of the domain "
                        "to tell on which side it lies)"
                    )
                continue
            if (error > 1e-6 * np.maximum(abs(point), self._widths / self._grid.side)).any():
                found.unsearched.append(
                    f"{self._text(low, high)} (rounding leaves the zero there with few digits)"
                )
            point, error = np.where(abs(point) <= error, [0 * point, 2 * error], [point, error])
            found.simple.append(_zero_between(point - error, point + error))

    def _core(self, cells: Cells) -> float:
        """Return the radius of the speck round a centre in which polar coordinates fail."""
        if not self._has_centre:
            return -np.inf
        radius = self._low[0]
        for middle, half in sorted(zip(cells.centres[:, 0], cells.halves[:, 0])):
            if middle - half <= 4 * radius and middle + half < 1e-5 * self._widths[0]:
                radius = max(radius, middle + half)
        return float(radius)

    def _is_edge(self, low: Any, high: Any) -> bool:
        """Whether a region is just the centre, or an edge on which the function is exactly 0."""
        if self._has_centre and low[0] <= self._low[0] and high[0] < 1e-5 * self._widths[0]:
            return True
        for edge in (self._low, self._high):
            is_on = np.maximum(abs(low - edge), abs(high - edge)) < 1e-13 * self._widths
            if is_on.any():
                point = np.where(is_on, edge, (low + high) / 2)
                if (self._evaluate(point[None])[0][0, is_on] == 0).all():
                    return True
        return False

    def _clusters(self, cells: Cells) -> Iterator[tuple[Any, Any]]:
        """Yield the corners of a box round each group of cells that are close on the first grid."""
        if not len(cells.centres):
            return
        from scipy.sparse.csgraph import connected_components  # slow to load, and seldom needed
        from scipy.spatial.distance import cdist

        places = ((cells.centres - self._low) / self._widths * self._grid.side).astype(int)
        places, owners = np.unique(places, axis=0, return_inverse=True)
        count, labels = connected_components(cdist(places, places, "chebyshev") <= 1)
        for label in range(count):
            centres, halves, _ = cells.part(labels[owners.ravel()] == label)
            yield (centres - halves).min(axis=0), (centres + halves).max(axis=0)

    def _is_long(self, low: Any, high: Any) -> bool:
        return bool((high - low > self._widths / 50).any())

    def _example(self, cells: Cells, low: Any, high: Any) -> Zero:
        """Return a small cluster as one zero. The middle of a long one need not be a zero."""
        if self._is_long(low, high):
            held = cells.centres[((cells.centres >= low) & (cells.centres <= high)).all(axis=1)]
            low, high = held[0] - 1e-9 * self._widths, held[0] + 1e-9 * self._widths
        return _zero_between(low, high)

    def _text(self, low: Any, high: Any) -> str:
        parts = []
        for name, a, b, width in zip(self._names, low, high, self._widths):
            a, b = (0 if abs(end) < 4 * FINEST * width else end for end in (a, b))
            if b - a > max(1e-5 * max(abs(a), abs(b)), 1e-6 * width):
                parts.append(f"{name} from {a:.6g} to {b:.6g}")
            else:
                parts.append(f"{name} near {0 if a <= 0 <= b else (a + b) / 2:.6g}")
        return ", ".join(parts)
