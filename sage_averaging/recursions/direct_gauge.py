"""The averaging map x = U(t, xi) of an oscillator, in rotating coordinates.

With each u_i of mean zero, it is found from its own equation U_t + DU g = F(t, U). That takes
products of two long series, but in this gauge they are sparse, and half of them are conjugates of
the others. The stroboscopic map is dense. It is U(t, h(xi)), where h inverts U(0, xi), so only
functions that are free of the time are multiplied.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from ..algebra.harmonics import ONE
from ..algebra.series import Series
from .compositions import ByMonomials, Powers, by_monomials
from .equation import Field, Vector
from .near_identity import remembered
from .rotating import Rotating


class Step(NamedTuple):
    """The terms of one order."""

    transformation: Field
    field: Vector


def _with_conjugates(frame: Rotating, component: Callable[[int], Series], sign: int = 1) -> Field:
    """Compute one component of each plane. The other is ``sign`` times its conjugate."""
    field: Field = []
    for c, partner in enumerate(frame.partners):
        is_known = partner < c
        field.append(
            frame.ring.scaled(frame.conjugate(field[partner]), sign) if is_known else component(c)
        )
    return field


class ZeroMean:
    def __init__(self, frame: Rotating) -> None:
        self._frame, self._ring = frame, frame.ring
        self._rhs = {
            j: [by_monomials(frame, series) for series in field]
            for j, field in frame.rhs.numerators.items()
        }
        self._steps = [Step(list(map(frame.ring.constant, frame.coordinates)), [])]
        self._powers = Powers(frame, lambda n: self._steps[n].transformation)

    def step(self, order: int) -> Step:
        ring = self._ring
        for n in range(len(self._steps), order + 1):
            # The time is imaginary, so conjugation changes the sign of a rate.
            rates = _with_conjugates(self._frame, partial(self._rate, n), -1)
            field = [rate.pop(ONE, ring.polynomials.zero) for rate in rates]
            self._steps.append(Step(list(map(ring.antiderivative, rates)), field))
        return self._steps[order]

    def _rate(self, n: int, c: int) -> Series:
        """Return the eps^n term of F(t, U) - (DU - 1) g, which is (u_n)_t + g_n."""
        ring, steps = self._ring, self._steps
        pairs = [
            pair
            for j, field in self._rhs.items()
            if j <= n
            for pair in self._powers.factors(field[c], n - j)
        ]
        pairs += [
            (ring.partial(steps[j].transformation[c], variable), ring.constant(-g))
            for j in range(1, n)
            for variable, g in enumerate(steps[n - j].field)
        ]
        return ring.dot(pairs)


class Stroboscopic:
    def __init__(self, frame: Rotating, zero_mean: ZeroMean) -> None:
        self._frame, self._ring, self._zero_mean = frame, frame.ring, zero_mean
        self._outer = cache(self._by_monomials)
        self._powers = Powers(frame, remembered(self._inverse))

    def transformation(self, n: int, c: int) -> Series:
        """Return one component of u_n."""
        if not n:
            return self._ring.constant(self._frame.coordinates[c])
        rest = self._composed(n, c, at_start=False)
        return self._ring.sum([rest, self._ring.constant(-self._ring.at(rest, self._ring.origin))])

    def _inverse(self, n: int) -> Field:
        """Return h_n."""
        if not n:
            return self._zero_mean.step(0).transformation
        return _with_conjugates(
            self._frame, lambda c: self._ring.negative(self._composed(n, c, True))
        )

    def _composed(self, n: int, c: int, at_start: bool) -> Series:
        """Return the eps^n term of U(t, h) - h, which needs only the earlier terms of h."""
        pairs = [
            pair
            for m in range(1, n)
            for pair in self._powers.factors(self._outer(m, c, at_start), n - m)
        ]
        return self._ring.sum([self._ring.dot(pairs), self._term(n, c, at_start)])

    def _term(self, m: int, c: int, at_start: bool) -> Series:
        ring, series = self._ring, self._zero_mean.step(m).transformation[c]
        return ring.constant(ring.at(series, ring.origin)) if at_start else series

    def _by_monomials(self, m: int, c: int, at_start: bool) -> ByMonomials:
        return by_monomials(self._frame, self._term(m, c, at_start))
