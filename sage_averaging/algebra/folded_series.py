"""Quasi-polynomials whose harmonics are folded into FLINT's polynomials.

With few symbols the orders go high and each harmonic has a short polynomial, so the time goes on
calls and on cancelling fractions. Here generator 0 is a marker z, and the key ``(p, 1, s)`` holds
the sum of c_k z^(k-1) over all harmonics k >= 1. The key ``(p, 0, 0)`` is as before.
"""

from collections.abc import Iterable, Iterator

from .coefficients import Coefficients
from .harmonics import Key
from .polynomials import Poly
from .series import Instant, Series, SeriesRing


class FoldedRing(SeriesRing):
    """Only what transport needs: products with plain periodic series, and integrals from 0."""

    def __init__(self, coefficients: Coefficients, dimension: int) -> None:
        super().__init__(coefficients, dimension)
        self._z = self.polynomials.gen(0)

    def dot(self, pairs: Iterable[tuple[Series, Series]]) -> Series:
        """Multiply folded left factors by plain right ones."""
        pairs = list(pairs)
        top = max((m for _, right in pairs for _, m, _ in right), default=0)
        jobs: dict[tuple[int, int], list[tuple[Poly, Poly]]] = {}
        for left, right in pairs:
            kernels = self._kernels(right, top)
            for (p, k, s), c in left.items():
                for kind, kernel in kernels[k, s]:
                    jobs.setdefault((p, kind), []).append((c, kernel))
        total, reduce = self.polynomials.sum, self.reduce
        return self.pruned(
            term
            for (p, s), products in jobs.items()
            for term in self._reflected(p, s, reduce(total(a * b for a, b in products)), top + 1)
        )

    def _kernels(self, right: Series, top: int) -> dict[tuple[int, int], list[tuple[int, Poly]]]:
        """For each kind of left factor, what to multiply by to put harmonic k at z^(k + top)."""
        z, total = self._z, self.polynomials.sum
        kernels: dict[tuple[int, int], list[tuple[int, Poly]]] = {
            (0, 0): [],
            (1, 0): [],
            (1, 1): [],
        }
        for u in (0, 1):
            if waves := [(m, c) for (_, m, kind), c in right.items() if kind == u]:
                up = total(c * z ** (top + m) for m, c in waves)
                down = total(c * z ** (top - m) for m, c in waves)
                kernel = (up - down if u else up + down) * z / 2
                kernels[0, 0].append((u, up))
                kernels[1, 0].append((u, kernel))
                kernels[1, 1].append((1 - u, -kernel if u else kernel))
        return kernels

    def _reflected(self, p: int, s: int, product: Poly, shift: int) -> Iterator[tuple[Key, Poly]]:
        """Remove the shift, and move the harmonics -k to k."""
        ring, z = self.polynomials, self._z
        positive, rest = divmod(product, z**shift)
        parts = ring.split(rest, 0)
        mean = parts.pop(shift - 1, ring.zero)
        if not s:
            yield (p, 0, 0), mean
        mirrored = ring.sum(c * z ** (shift - 2 - power) for power, c in parts.items())
        yield (p, 1, s), positive - mirrored if s else positive + mirrored

    def antiderivative(self, series: Series) -> Series:
        result = {(p + 1, 0, 0): c for (p, k, _), c in series.items() if not k}
        for p in range(max((p for p, _, _ in series), default=-1), -1, -1):
            for s in (0, 1):
                rate, above = series.get((p, 1, s)), result.get((p + 1, 1, s))
                if above is not None:
                    rate = -above if rate is None else rate - above
                if rate:
                    # Integrating z^(k-1) divides by k.
                    result[p, 1, 1 - s] = rate.integral(0) / (-self._z if s else self._z)
        return result

    def time_derivative(self, series: Series) -> Series:
        lowered = [((p - 1, k, s), c) for (p, k, s), c in series.items() if p]
        turned = [
            ((p, 1, 1 - s), (c * (self._z if s else -self._z)).derivative(0))
            for (p, k, s), c in series.items()
            if k
        ]
        return self.collect(lowered + turned)

    def at(self, series: Series, instant: Instant) -> Poly:
        assert instant is self.origin
        return self.cosine_sum(series, 0)

    def cosine_sum(self, series: Series, power: int) -> Poly:
        """Return the coefficient of that power of t, with every cosine 1 and every sine 0."""
        parts = (series[key] for key in [(power, 0, 0), (power, 1, 0)] if key in series)
        return self.polynomials.sum(part.subs({0: 1}) for part in parts)
