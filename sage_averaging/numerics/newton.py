"""Fixed points of the true time-T map."""

from typing import Any

import numpy as np

from .true_flow import IntegrationError, TrueFlow

_SMALLEST_SHARE = 1 / 64
_MOST_ATTEMPTS = 24


def fixed_point(flow: TrueFlow, zero: Any, eps: float, is_radial: bool) -> Any:
    """Follow the fixed point from ``zero`` at 0 to ``eps``, in steps if need be."""
    point, slope, reached, share = np.array(zero), 0.0, 0.0, 1.0
    for _ in range(_MOST_ATTEMPTS):
        share = min(share, 1 - reached)
        found = _newton(flow, point + slope * share, eps * (reached + share), is_radial)
        if found is not None:
            point, slope, reached = found, (found - point) / share, reached + share
            if reached == 1:
                return point
        elif (share := share / 2) < _SMALLEST_SHARE:
            break
    raise RuntimeError(
        f"Newton's method does not converge at eps = {eps:.6g}; the periodic solution could be "
        f"followed only as far as eps = {eps * reached:.6g}"
    )


def _newton(flow: TrueFlow, point: Any, eps: float, is_radial: bool) -> Any:
    """Give up unless the steps shrink fast, so as not to wander to another solution."""
    previous = np.inf
    for _ in range(12):
        try:
            residual, jacobian = flow.displacement(point, eps)
            step = np.linalg.solve(jacobian, residual)
        except (IntegrationError, np.linalg.LinAlgError):
            return None
        size = abs(step).max() / (1 + abs(point).max())
        if not size < previous / 4:
            return point if size < 1e-9 else None  # as close as the integration can tell
        point, previous = point - step, size
        if is_radial and point[0] <= 0:
            return None
        if size < 1e-11:
            return point
    return None
