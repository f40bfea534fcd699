"""The true equation at one value of eps, integrated by SciPy."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from sage.ext.fast_callable import fast_callable
from sage.rings.complex_double import CDF
from sage.rings.real_double import RDF
from scipy.integrate import solve_ivp

from ..expressions.trees import Expression
from ..models.results import Results
from .arrays import has_complex_numbers
from .panels import require_values

_MOST_EVALUATIONS = 60_000


class IntegrationError(RuntimeError):
    """The solution does not exist for the whole time."""


def compiled(expressions: Sequence[Expression], inputs: Sequence[Expression]) -> Callable[..., Any]:
    """Return a function of real numbers that gives the real values as an array."""
    domain = CDF if any(map(has_complex_numbers, expressions)) else RDF
    parts = [fast_callable(e, vars=list(inputs), domain=domain) for e in expressions]

    def evaluate(*arguments: float) -> Any:
        values = np.array([complex(part(*arguments)) for part in parts])
        if abs(values.imag).max() > 1e-9 * (1 + abs(values.real).max()):
            raise TypeError("the system is complex; write it in real and imaginary parts")
        return values.real

    return evaluate


def integrated(
    rate: Callable[[float, Any], Any],
    span: tuple[float, float],
    start: Any,
    floor: Any = 1.0,
    tolerance: float = 1e-13,
) -> Any:
    """Return SciPy's solution. ``floor`` is the size below which errors are absolute."""
    count = 0

    def counted(time: float, state: Any) -> Any:
        nonlocal count
        count += 1
        try:
            value = rate(time, state)
        except (ArithmeticError, ValueError):
            value = np.nan
        if count > _MOST_EVALUATIONS or not np.isfinite(value).all():
            raise IntegrationError(f"the solution cannot be continued beyond time {time:.6g}")
        return value

    with np.errstate(all="ignore"):
        solution = solve_ivp(
            counted,
            span,
            start,
            "DOP853",
            dense_output=True,
            rtol=tolerance,
            atol=tolerance * floor,
        )
    if not solution.success:
        raise IntegrationError(f"the solution cannot be continued beyond time {solution.t[-1]:.6g}")
    return solution


class TrueFlow:
    def __init__(self, results: Results) -> None:
        require_values(results)
        problem = results.problem
        inputs = [*problem.variables, problem.time, problem.epsilon]
        self._size = len(problem.variables)
        self._pieces = [
            (
                (float(start), float(end)),
                compiled(rhs, inputs),
                compiled([e.diff(x) for e in rhs for x in problem.variables], inputs),
            )
            for start, end, rhs in problem.pieces
        ]
        self.period = float(problem.period)

    def path(self, point: Any, eps: float, samples: int) -> tuple[Any, Any]:
        """Return times through one period, and the displacement from ``point`` at each."""
        times, shifts, shift = [], [], np.zeros(self._size)
        for span, rhs, _ in self._pieces:
            solution = integrated(
                lambda t, u, rhs=rhs: rhs(*(point + u), t, eps),  # type: ignore[misc]
                span,
                shift,
                abs(eps) / 10,
            )
            times.append(np.linspace(*span, 2 + int(samples * (span[1] - span[0]) / self.period)))
            shifts.append(solution.sol(times[-1]).T)
            shift = shifts[-1][-1] = solution.y[:, -1]
        return np.concatenate(times), np.concatenate(shifts)

    def displacement(self, point: Any, eps: float) -> tuple[Any, Any]:
        """Return P(point) - point and its Jacobian, each integrated directly since it is small."""
        n = self._size
        state, unit = np.zeros(n + n * n), np.eye(n)
        for span, rhs, jacobian in self._pieces:

            def rate(t: float, u: Any, rhs: Any = rhs, jacobian: Any = jacobian) -> Any:
                at = (*(point + u[:n]), t, eps)
                variation = jacobian(*at).reshape(n, n) @ (unit + u[n:].reshape(n, n))
                return np.concatenate([rhs(*at), variation.ravel()])

            state = integrated(rate, span, state, abs(eps) / 10).y[:, -1]
        return state[:n], state[n:].reshape(n, n)
