"""Polynomials in the generators of a tower, as quasi-polynomials in time."""

from math import factorial

from ..algebra.coefficients import Coefficients
from ..algebra.polynomials import Poly
from ..algebra.series import Series, SeriesRing
from ..size_limits import check_expansion
from .frequencies import harmonic_of
from .tower import Tower
from .trees import Expression


class TimeSeries:
    def __init__(self, tower: Tower, time: Expression) -> None:
        self._tower, self._time = tower, time
        self._ring = SeriesRing(Coefficients(tower.polynomials, {}), 0)
        self._powers: dict[tuple[int, int], Series] = {}

    def of(self, p: Poly) -> Series | None:
        """Return ``p`` by powers of t and integer harmonics, or ``None`` if it has other terms."""
        tower, time = self._tower, self._time
        p = tower.normal(p)
        meanings = {index: tower.generators[index].meaning for index in tower.polynomials.used(p)}
        moving = {index: meaning for index, meaning in meanings.items() if meaning.has(time)}
        if any(not m.is_symbol() and harmonic_of(m, time) is None for m in moving.values()):
            return None
        degrees = tower.polynomials.degrees(p)
        for index, meaning in moving.items():
            degree = degrees[index]
            words = max(tower.polynomials.size(p), degree) * (1 + degree // 4) if degree > 32 else 0
            check_expansion(words, meaning**degree)
        return self._split(p, list(moving))

    def _split(self, p: Poly, indices: list[int]) -> Series:
        if not indices:
            return self._ring.constant(p)
        parts = self._tower.polynomials.split(p, indices[0])
        return self._ring.dot(
            (self._split(part, indices[1:]), self._power(indices[0], power))
            for power, part in parts.items()
        )

    def _power(self, index: int, power: int) -> Series:
        ring, harmonic = self._ring, harmonic_of(self._tower.generators[index].meaning, self._time)
        one = ring.polynomials.one
        if harmonic is None or not power:
            return {(power, 0, 0): one * factorial(power)}
        wave = {(0, *harmonic): one}
        result = wave
        for n in range(2, power + 1):
            if (index, n) not in self._powers:
                self._powers[index, n] = ring.product(result, wave)
            result = self._powers[index, n]
        return result
