"""The reading of an order of psi that is not built.

A reading R is linear. So R(psi_i) needs an earlier psi only through a few sums of its coefficients:
R(I(w psi)) for each wave w of N, and R(I(w psi_t)) for those of D, where I integrates in time. Only
these sums are differentiated and multiplied. By parts, the second is R(w psi) - R(I(w_t psi)).
"""

from collections.abc import Callable, Iterator
from functools import cache, partial

from ..algebra.harmonics import Key, derivative_of_key
from ..algebra.polynomials import Poly
from ..algebra.series import Series, SeriesRing
from .equation import Leg
from .operators import Operator

Reading = Callable[[Leg, Series], Poly]
"""A linear map that takes psi_i on a leg to a number that is wanted, and constants to zero."""


class ReadAhead:
    """For one leg, whose ends are constants."""

    def __init__(self, ring: SeriesRing, leg: Leg, reading: Reading) -> None:
        one = ring.polynomials.one
        product = cache(lambda key, wave: ring.product({key: one}, {wave: one}))
        self._of_product = cache(lambda *keys: reading(leg, product(*keys)))
        self._of_integral = cache(lambda *keys: reading(leg, ring.antiderivative(product(*keys))))
        self._ring, self._of_rate = ring.polynomials, cache(self._weight_of_rate)
        # Elsewhere the cancellations would be rounded, or the divisions refused.
        self._goes_by_parts = self._ring.ground.is_exact() and not self._ring.characteristic

    def _weight_of_rate(self, key: Key, wave: Key) -> Poly:
        parts = derivative_of_key(key)
        return self._ring.sum(self._ring.times(self._of_integral(k, wave), n) for k, n in parts)

    def factors(self, psi: Series, operator: Operator) -> Iterator[tuple[Poly, Poly]]:
        """Yield products that add up to the reading of what ``operator`` makes of ``psi``."""
        ring, sums = self._ring, list[tuple[Series, Poly]]()

        def summed(weight: Callable[[Key, Key], Poly], wave: Key) -> Poly:
            """Equal weights are common: at whole turns, R(w psi) is the same for each cosine."""
            weights = {key: w for key in psi if (w := weight(key, wave))}
            total = next((total for other, total in sums if other == weights), None)
            if total is None:
                total = ring.sum(psi[key] * w for key, w in weights.items())
                sums.append((weights, total))
            return total

        integrated = cache(partial(summed, self._of_integral))
        for derive, factor in operator.directions:
            yield from ((derive(integrated(wave)), c) for wave, c in factor.items())
        for wave, c in operator.denominator.items():
            if self._goes_by_parts:
                rest = [ring.times(integrated(part), -n) for part, n in derivative_of_key(wave)]
                yield ring.sum([summed(self._of_product, wave), *rest]), c
            else:
                yield summed(self._of_rate, wave), c
