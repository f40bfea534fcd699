"""Zeros of an f_l that has no closed form: a grid, then Newton's method. Nothing is proved."""

from itertools import product
from typing import Any

import numpy as np

from ..models.results import Results
from ..numerics.series_map import rough_terms
from .domains import INTERVALS, Coordinate, Domain, Findings, Zero

_GRID_POINTS = {1: 400, 2: 1600}
_MOST_SEEDS = 300


def rough_values(
    results: Results, order: int, points: Any, direction: Any = None
) -> tuple[Any, Any]:
    """Return f_order at the rows of ``points`` + eps ``direction``, and the integrand's size."""
    state = [{0: column[:, None].astype(complex)} for column in points.T]
    if direction is not None:
        for terms, step in zip(state, direction):
            terms[1] = np.full_like(terms[0], step)
    values, sizes = rough_terms(results, order, state)
    with np.errstate(all="ignore"):
        return np.where(abs(values.imag) <= 1e-9 * sizes + 1e-14, values.real, np.nan), sizes


class NumericalSearch:
    def __init__(self, results: Results, domain: Domain, reason: str) -> None:
        self._results, self._domain = results, domain
        self._low, self._high = np.array([list(map(float, pair)) for pair in domain.box(reason)]).T
        self._size = len(self._low)
        self._side = max(4, round(_GRID_POINTS.get(self._size, 3000) ** (1 / self._size)))
        shares = np.array(
            list(product((np.arange(self._side) + 0.5) / self._side, repeat=self._size))
        )
        self._grid = self._low + shares * (self._high - self._low)
        self._on_grid: dict[int, tuple[Any, Any]] = {}

    def _values(self, order: int) -> tuple[Any, Any]:
        if order not in self._on_grid:
            self._on_grid[order] = rough_values(self._results, order, self._grid)
            if np.isnan(self._on_grid[order][0]).any(axis=1).all():
                raise ValueError(
                    f"f_{order} has no real value anywhere in the domain: the system is complex "
                    "there, or has a pole on every path"
                )
        return self._on_grid[order]

    def vanishes(self, order: int) -> bool:
        values, sizes = self._values(order)
        return not (abs(values) > 1e-11 * sizes + 1e-14).any()

    def findings(self, order: int) -> Findings:
        values, _ = self._values(order)
        widths = self._high - self._low
        points = self._seeds(values)
        for _ in range(60):
            if not len(points):
                return Findings([], [])
            residuals, sizes = rough_values(self._results, order, points)
            slopes = self._jacobians(order, points) * widths
            usable = np.isfinite(residuals).all(axis=1) & np.isfinite(slopes).all(axis=(1, 2))
            points, residuals, sizes, slopes = (
                a[usable] for a in (points, residuals, sizes, slopes)
            )
            steps = (np.linalg.pinv(slopes, 1e-12) @ residuals[:, :, None])[:, :, 0]
            lengths = abs(steps).max(axis=1)
            is_zero = (abs(residuals) <= 1e-13 * sizes + 1e-15).all(axis=1) | (lengths < 1e-14)
            is_zero &= (abs(residuals) <= 1e-9 * sizes + 1e-13).all(axis=1)
            if is_zero.all():
                break
            points = points - steps / np.maximum(1, lengths * self._side / 2)[:, None] * widths
            inside = ((points > self._low) & (points < self._high)).all(axis=1)
            points, slopes, is_zero, sizes = (a[inside] for a in (points, slopes, is_zero, sizes))
        return self._sorted_out(order, points[is_zero], slopes[is_zero])

    def _seeds(self, values: Any) -> Any:
        """Return the grid points where the norm is least, or where all components change sign."""
        scaled = values / np.maximum(np.nanmedian(abs(values), axis=0), 1e-300)
        cube = np.pad(
            scaled.reshape(*[self._side] * self._size, self._size),
            [*[(1, 1)] * self._size, (0, 0)],
            constant_values=np.nan,
        )
        around = np.array(
            [
                cube[tuple(slice(n, n + self._side) for n in corner)].reshape(-1, self._size)
                for corner in product(range(3), repeat=self._size)
            ]
        )
        with np.errstate(all="ignore"):
            norms = np.linalg.norm(scaled, axis=1)
            is_least = ~(np.linalg.norm(around, axis=2) < norms).any(axis=0)
            changes = ((around <= 0).any(axis=0) & (around >= 0).any(axis=0)).all(axis=1)
        chosen = np.flatnonzero((is_least | changes) & np.isfinite(norms))
        return self._grid[chosen[np.argsort(norms[chosen])][:_MOST_SEEDS]]

    def _jacobians(self, order: int, points: Any) -> Any:
        """Moving the start by eps v changes the next order by the derivative along v."""
        fixed = rough_values(self._results, order + 1, points)[0]
        moved = [rough_values(self._results, order + 1, points, v)[0] for v in np.eye(self._size)]
        return np.stack([values - fixed for values in moved], axis=2)

    def _sorted_out(self, order: int, points: Any, slopes: Any) -> Findings:
        widths, found = self._high - self._low, Findings([], [])
        cells = self._grid[None] - points[:, None]
        nearest = np.argsort(abs(cells / widths).max(axis=2), axis=1)[:, : 3**self._size]
        seen: list[Any] = []
        for point, slope, neighbours in zip(points, slopes, nearest):
            # At a simple zero the slope accounts for the values in the next cells.
            typical = np.nanmax(abs(self._values(order)[0][neighbours]), axis=0) * self._side
            least = np.linalg.svd(slope / np.maximum(typical, 1e-13)[:, None], compute_uv=False)[-1]
            is_simple = least > 1e-3
            margin = np.minimum(point - self._low, self._high - point) / widths
            radius = 1e-8 if is_simple else 1 / self._side
            if margin.min() < 1e-10 or any(abs((point - p) / widths).max() < radius for p in seen):
                continue
            seen.append(point)
            errors = 1e-11 * (abs(point) + widths)
            sides = [INTERVALS(float(x - e), float(x + e)) for x, e in zip(point, errors)]
            if is_simple:
                found.simple.append(Zero(list(map(Coordinate, sides)), is_numerical=True))
            else:
                where = zip(self._domain.variables, point)
                found.left_out.append(", ".join(f"{x} near {round(v, 4) + 0:g}" for x, v in where))
        return found
