"""Quasi-polynomials in time over a ring of coefficients: what the recursions compute with."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import starmap
from math import comb, factorial
from typing import Any, NamedTuple

from .coefficients import Coefficients
from .harmonics import ONE, Key, antiderivative, derivative_of_key, product_of_waves
from .polynomials import Poly

Series = dict[Key, Poly]
"""Never changed once built."""
Job = list[Any]
"""The arguments of :func:`_planned_factors`."""
_product_of_waves = lru_cache(maxsize=2**14, typed=True)(product_of_waves)


class Instant(NamedTuple):
    """A moment in time, with its cosine and sine, as coefficients."""

    time: Poly
    cos: Poly
    sin: Poly


class SeriesRing:
    """Arithmetic and calculus on :data:`Series`."""

    def __init__(self, coefficients: Coefficients, dimension: int) -> None:
        self.coefficients = coefficients
        self.polynomials = coefficients.polynomials
        self.dimension = dimension
        self.derivations = [coefficients.derivation(v) for v in range(dimension)]
        self.reduce = coefficients.reducer() or (lambda p: p)
        self.origin = Instant(self.polynomials.zero, self.polynomials.one, self.polynomials.zero)

    def pruned(self, terms: Iterable[tuple[Key, Poly]]) -> Series:
        # Modulo p a zero may stand for a multiple of p, and a later division by p must still
        # be refused. So there the key stays.
        if self.polynomials.characteristic:
            return dict(terms)
        return {key: c for key, c in terms if c}

    def constant(self, coefficient: Poly) -> Series:
        return self.pruned([(ONE, coefficient)])

    def size(self, series: Series) -> int:
        return sum(map(self.polynomials.size, series.values()))

    def map(self, function: Callable[[Poly], Poly], series: Series) -> Series:
        return self.pruned((key, function(c)) for key, c in series.items())

    def negative(self, series: Series) -> Series:
        return {key: -c for key, c in series.items()}

    def scaled(self, series: Series, numerator: int, denominator: int = 1) -> Series:
        ring = self.polynomials
        return self.map(lambda c: ring.divide(ring.times(c, numerator), denominator), series)

    def collect(self, terms: Iterable[tuple[Key, Poly]]) -> Series:
        groups = defaultdict(list)
        for key, c in terms:
            groups[key].append(c)
        return self.pruned((key, self.polynomials.sum(group)) for key, group in groups.items())

    def sum(self, summands: Iterable[Series]) -> Series:
        return self.collect(term for series in summands for term in series.items())

    def partial(self, series: Series, variable: int) -> Series:
        return self.map(self.derivations[variable], series)

    def gradient(self, series: Series) -> list[Series]:
        return [self.partial(series, variable) for variable in range(self.dimension)]

    def product(self, left: Series, right: Series) -> Series:
        return self.dot([(left, right)])

    def dot(self, pairs: Iterable[tuple[Series, Series]]) -> Series:
        """Return the sum of the products, fastest when the right factors are the small ones."""
        plan: dict[Key, list[Job]] = defaultdict(list)
        for left, right in pairs:
            for key, factor in right.items():
                self._plan_product(plan, left, key, factor)
        total, reduce = self.polynomials.multiplier(), self.reduce
        return self.pruned(
            (key, reduce(total(starmap(_planned_factors, jobs)))) for key, jobs in plan.items()
        )

    def _plan_product(
        self, plan: dict[Key, list[Job]], left: Series, key: Key, factor: Poly
    ) -> None:
        """File ``left`` times one term under the keys that it feeds.

        The harmonics k - m and k + m both feed k, so their coefficients share a job, in which they
        are added first and multiplied once.
        """
        ring = self.polynomials
        q, m, u = key
        half = ring.divide(factor, 2) if m and any(k for _, k, _ in left) else factor
        halves = {1: half, -1: -half}
        jobs: dict[Key, Job] = {}
        for (p, k, s), a in left.items():
            if not (k and m):
                whole = ring.times(factor, comb(p + q, p)) if p and q else factor
                plan[p + q, k + m, s + u].append([whole, 1, a])
                continue
            for harmonic, kind, sign in _product_of_waves(k, s, m, u):
                target = p + q, harmonic, kind
                if target in jobs:
                    jobs[target] += sign, a
                else:
                    weight = ring.times(halves[sign], comb(p + q, p)) if p and q else halves[sign]
                    job = jobs[target] = [weight, sign, a]
                    plan[target].append(job)

    def time_derivative(self, series: Series) -> Series:
        times = self.polynomials.times
        return self.collect(
            (target, c if factor == 1 else times(c, factor))
            for key, c in series.items()
            for target, factor in derivative_of_key(key)
        )

    def antiderivative(self, series: Series) -> Series:
        """Return the antiderivative that has no constant term."""
        return self.pruned(antiderivative(series, self.polynomials.divide))

    def integral(self, series: Series, start: Instant, value: Poly | None = None) -> Series:
        """Return the antiderivative that equals ``value`` (default 0) at ``start``."""
        result = self.antiderivative(series)
        offset = -self.at(result, start)
        if not result and value is None:
            return result
        return result | self.constant(offset if value is None else value + offset)

    def at(self, series: Series, instant: Instant) -> Poly:
        """Return the value of ``series`` at ``instant``."""
        ring = self.polynomials
        waves = _Waves(self, instant)
        rows = defaultdict(list)
        for (p, k, s), c in series.items():
            if (not p or instant.time or ring.characteristic) and (wave := waves[k][s]):
                rows[p].append(c if wave is ring.one else c * wave)
        return self.reduce(
            ring.sum(
                ring.sum(row) * ring.divide(instant.time**p, factorial(p)) if p else ring.sum(row)
                for p, row in rows.items()
                if not p or instant is not self.origin
            )
        )


def _planned_factors(
    factor: Poly, sign: int, a: Poly, other: int = 0, b: Poly = None
) -> tuple[Poly, Poly]:
    return a if b is None else a + b if sign == other else a - b, factor


class _Waves(dict[int, tuple[Poly, Poly]]):
    """The pairs (cos k t, sin k t) at one instant."""

    def __init__(self, ring: SeriesRing, instant: Instant) -> None:
        self._ring = ring
        self._is_trivial = not instant.sin and not instant.cos - ring.polynomials.one
        self[0] = ring.polynomials.one, ring.polynomials.zero
        self[1] = self[0] if self._is_trivial else (instant.cos, instant.sin)

    def __missing__(self, k: int) -> tuple[Poly, Poly]:
        if self._is_trivial:
            return self[0]
        (a, b), (c, d), reduce = self[k // 2], self[k - k // 2], self._ring.reduce
        self[k] = reduce(a * c - b * d), reduce(a * d + b * c)
        return self[k]
