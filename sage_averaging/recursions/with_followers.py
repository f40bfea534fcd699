"""Averaging for an equation in which some parameters follow others."""

from collections.abc import Callable
from functools import cached_property

from ..algebra.harmonics import ONE
from .averaging import Averaging, Gauge
from .equation import Equation, Vector
from .followers import Followers, followers_in
from .near_identity import Expansion
from .terms import Term

# With more generators left, only low orders are in reach, and changing rings costs what it saves.
_MOST_LEFT = 64


def averaging_of(equation: Equation, report: Callable[[int, int], None]) -> Averaging:
    followers = followers_in(equation)
    if followers and equation.ring.polynomials.count - len(followers) <= _MOST_LEFT:
        return WithFollowers(equation, report, Followers(equation, followers))
    return Averaging(equation, report)


class WithFollowers(Averaging):
    """Each result comes from the leading equation. Only Bell's recursion takes the whole one."""

    def __init__(
        self, equation: Equation, report: Callable[[int, int], None], followers: Followers
    ) -> None:
        super().__init__(equation, report)
        self._followers, self._leading = followers, Averaging(followers.leading, report)
        self._averaged = self._restored_vectors(self._leading.averaged)
        self._melnikov = self._restored_vectors(self._leading.melnikov)

    @property
    def leading(self) -> Averaging:
        return self._leading

    def _restored_vectors(self, vector: Callable[[int], Vector]) -> Callable[[int], Vector]:
        field = self._followers.restored(lambda n: self._leading.constant(vector(n)), start=1)
        return lambda n: [series.get(ONE, self._ring.polynomials.zero) for series in field(n)]

    def averaged(self, order: int) -> Vector:
        return self._averaged(order)

    def melnikov(self, order: int) -> Vector:
        return self._melnikov(order)

    def finished_terms(self) -> list[Term]:
        return self._leading.finished_terms()

    def _restored_gauge(self, gauge: Gauge) -> Gauge:
        restored = self._followers.restored
        return Gauge(
            restored(gauge.field, start=1),
            list(map(restored, gauge.transformation)),
            list(map(restored, gauge.inverse)),
        )

    @cached_property
    def solution(self) -> list[Expansion]:
        return list(map(self._followers.restored, self._leading.solution))

    @cached_property
    def stroboscopic(self) -> Gauge:
        return self._restored_gauge(self._leading.stroboscopic)

    @cached_property
    def zero_mean(self) -> Gauge:
        return self._restored_gauge(self._leading.zero_mean)
