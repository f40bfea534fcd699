"""Series at a zero that has an exact expression."""

from collections.abc import Callable
from typing import Any

from sage.symbolic.ring import SR

from ..expressions.balls import sign_of_number
from ..expressions.jets import Jet, Jets
from ..expressions.trees import Expression
from ..models.fourier_form import FourierForm, right_hand_side
from ..normal_form.signs import definite_sign
from ..normal_form.tower import Tower
from .along_orbit import Solved, solved, solved_in_plane
from .cartesian_form import is_quicker
from .local_series import FromFormulas, UnknownSignError
from .orbit_forms import plane_form

# A shorter series does not repay the change to Cartesian coordinates.
_LONG_SERIES = 10


class Exact(FromFormulas):
    """Where F is a trigonometric polynomial, Lindstedt's recursion needs no g beyond the first."""

    scalars: Tower

    def fixed_point(self, k: int) -> list[Jet]:
        if not k or (form := right_hand_side(self.results, self.order + k)) is None:
            return super().fixed_point(k)
        found = self._long_in_plane(form, k) or self._solved(solved, form, k)
        jets = Jets(self.scalars, k + 1)
        return [Jet(jets, dict(enumerate(terms)), k + 1) for terms in zip(*found.initial)]

    def _lags(self, k: int) -> list[Any]:
        if (form := right_hand_side(self.results.clocked, self.order + k - 1)) is None:
            return super()._lags(k)
        origin, scale = self.results.problem.origin, SR.one()
        if origin is not None and (found := self._long_in_plane(form, k - 1)):
            scale = 1 / origin.positive[0]
        else:
            found = self._solved(solved, form, k - 1)
        means = (found.waves.mean(found.carried[0][n]) for n in range(1, k + 1))
        return [self.scalars.tidy(mean * self.scalars.constant(scale)) for mean in means]

    def in_plane(self, polar: FourierForm, k: int, for_orbit: bool = False) -> Solved | None:
        """Solve through eps^k in Cartesian coordinates, if that is possible and quicker."""
        has_radius = self._start and self._start[0]
        form = plane_form(self.results, self.order + k, for_orbit) if has_radius else None
        if form is None or not is_quicker(form, polar, for_orbit):
            return None
        return self._solved(solved_in_plane, form, k)

    def _long_in_plane(self, polar: FourierForm, k: int) -> Solved | None:
        return self.in_plane(polar, k) if k >= _LONG_SERIES else None

    def _solved(self, method: Callable[..., Solved], form: FourierForm, k: int) -> Solved:
        return method(form, self.scalars, self._start, self.order, self._newton_step(), k)

    def shown(self, scalar: Any) -> Expression:
        return self.scalars.expression(scalar)

    def sign(self, scalar: Any) -> int | None:
        value = self.shown(scalar)
        if not value.variables():  # it is in normal form, and reading it again can be slow
            return sign_of_number(value)
        sign = definite_sign(value, self.results.problem.known_signs)
        if sign is None:
            raise UnknownSignError(
                f"the stability depends on the sign of {value}; fix the parameters "
                f"{', '.join(map(str, value.variables()))} with subs"
            )
        return sign
