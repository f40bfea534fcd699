"""The time-T map of a point that is a series in eps: in balls, or roughly at many points."""

from itertools import pairwise
from math import comb
from typing import Any

import numpy as np
from sage.rings.rational_field import QQ

from ..models.results import Results
from .arrays import BallArrays, FloatArrays, has_complex_numbers
from .panels import State, Stretch, across, rule, stretches

_MOST_PANELS = 3000
_GUARD_BITS = 40


class SeriesMap:
    """Aims at an error of 2^-``bits`` times the size of the integrands. Radii include it."""

    def __init__(self, results: Results, order: int, bits: int, is_complex: bool = False) -> None:
        self._stretches, self._order, self._bits = stretches(results, order), order, bits
        rhs = [component for stretch in self._stretches for component in stretch.rhs]
        precision = bits + _GUARD_BITS + 4 * order
        self.arrays = BallArrays(precision, is_complex or any(map(has_complex_numbers, rhs)))
        self._rule = rule(min(160, 24 + 8 * (bits // 24)), precision)
        self._time = results.problem.time
        self._widths: dict[int, Any] = {}
        self._sizes: dict[tuple[int, int], Any] = {}
        self.is_real = True
        """Whether all rates met so far were real."""

    def __call__(self, point: list[dict[int, Any]]) -> list[dict[int, Any]]:
        """Map a point, given and returned as balls by variable and order."""
        state = [{i: self.arrays.number(c) for i, c in terms.items()} for terms in point]
        for n, stretch in enumerate(self._stretches):
            state = self._along(n, stretch, state)
        return [{i: c[0] for i, c in terms.items()} for terms in state]

    def _along(self, number: int, stretch: Stretch, state: State) -> State:
        start, end = (self.arrays.constant(e)[0].real() for e in (stretch.start, stretch.end))
        done, share, excesses = QQ.zero(), self._widths.get(number, QQ((1, 4))), []
        for _ in range(_MOST_PANELS):
            share = min(share, 1 - done)
            moment = start + (end - start) * done
            new, excess = self._panel(stretch, moment, (end - start) * share, state)
            if new is not None:
                if not done:
                    self._widths[number] = share
                state, done = new, done + share
                if done == 1:
                    return state
                if excess < 2.0**-30:
                    share *= 2
                continue
            share /= 2
            excesses.append(excess)
            # At a kink the error falls as the panels shrink, and at a pole it does not.
            is_stuck = share < 2.0**-40 and not min(excesses[-4:]) < min(excesses[-24:-12]) / 16
            if is_stuck or share < QQ(2) ** -(self._bits + 20):
                break
        raise ValueError(
            f"the integration does not converge near {self._time} = {float(moment):.6g}: the "
            "system has a pole on the path from this point, or is not defined there"
        )

    def _panel(
        self, stretch: Stretch, start: Any, width: Any, state: State
    ) -> tuple[State | None, Any]:
        """Return the new state if it is accurate, and the largest ratio of error to tolerance."""
        new, nodes, sizes = [dict(terms) for terms in state], self._rule, {}
        worst = self.arrays.reals(0).mid()
        for i, variable, rates in across(
            stretch.program, self.arrays, nodes, start, width, state, self._order
        ):
            tail = [abs(c) for c in rates @ nodes.tail]
            if not all(c.is_finite() for c in tail):
                return None, float("inf")
            size = abs(rates).sum().upper() / len(rates) + self._sizes.get((i, variable), 0)
            error = max(c.below_abs().lower() for c in tail)
            if error:
                worst = max(worst, error / size * 2**self._bits)
                if worst > 1:
                    return None, worst
            sizes[i, variable] = size
            change = self.arrays.number((rates @ nodes.weights).add_error(4 * error))
            new[variable][i] = change + new[variable].get(i, 0)
            self.is_real &= all(rate.imag().contains_zero() for rate in rates[::5])
        self._sizes |= sizes
        return new, worst


def rough_terms(results: Results, order: int, point: State) -> tuple[Any, Any]:
    """Return the change of the eps^``order`` term over a period, and the size of its integrand.

    The terms of ``point`` are columns, with a row for each of many points. The results have a
    column for each variable, and NaN where the integration does not settle.
    """
    pieces, count = stretches(results, order), len(point[0][0])
    _, values, sizes = _rough(pieces, order, point, 2)
    unsettled = np.arange(count)
    for panels in (4, 16, 128):
        part = [{i: c[unsettled] for i, c in terms.items()} for terms in point]
        _, finer, sizes[unsettled] = _rough(pieces, order, part, panels)
        with np.errstate(all="ignore"):
            is_close = abs(finer - values[unsettled]) <= 1e-9 * sizes[unsettled] + 1e-14
        values[unsettled] = finer
        unsettled = unsettled[~is_close.all(axis=1)]
        if not len(unsettled):
            break
    values[unsettled] = np.nan
    return values, sizes


def iterate_weights(count: int) -> list[Any]:
    """Return the weights of the iterates 1, ..., ``count`` of the map in T g.

    After n periods the eps^i term is a polynomial in n of degree i, with slope T g_i at 0.
    """
    return [QQ(((-1) ** (n + 1) * comb(count, n), n)) for n in range(1, count + 1)]


def rough_averaged_field(results: Results, order: int, eps: float, point: Any) -> Any:
    """Return the sum of eps^i g_i for i <= ``order``, well enough for a plot."""
    pieces, total = stretches(results, order), np.zeros(len(point))
    state = [{0: np.array([[complex(x)]])} for x in point]
    for weight in iterate_weights(order):
        state = _rough(pieces, order, state, 4)[0]
        for n, terms in enumerate(state):
            total[n] += float(weight) * sum(c[0, 0].real * eps**i for i, c in terms.items() if i)
    return total / float(results.problem.period)


def _rough(pieces: list[Stretch], order: int, point: State, panels: int) -> tuple[State, Any, Any]:
    arrays, nodes, state = FloatArrays(), rule(32, None), point
    values = np.zeros((len(point[0][0]), len(point)), dtype=complex)
    sizes = np.zeros(values.shape)
    with np.errstate(all="ignore"):
        for piece in pieces:
            ends = (arrays.constant(e)[0].real for e in (piece.start, piece.end))
            for start, end in pairwise(np.linspace(*ends, panels + 1)):
                new = [dict(terms) for terms in state]
                for i, n, rates in across(
                    piece.program, arrays, nodes, start, end - start, state, order
                ):
                    change = rates @ nodes.weights
                    new[n][i] = np.reshape(change, (-1, 1)) + new[n].get(i, 0)
                    if i == order:
                        values[:, n] += change
                        sizes[:, n] += abs(rates) @ nodes.weights
                state = new
    return state, values, sizes
