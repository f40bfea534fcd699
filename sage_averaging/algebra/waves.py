"""Trigonometric polynomials whose coefficients are plain scalars: what one solution consists of."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import reduce
from operator import add
from typing import Any

from .coefficients import Coefficients
from .harmonics import product_of_waves
from .long_products import long_product
from .polynomials import Poly

Wave = Any
"""A trigonometric polynomial. Only zero is false."""
Harmonics = dict[tuple[int, int], Any]
"""The coefficients of cos(k t) under (k, 0), and those of sin(k t) under (k, 1)."""


class Waves(ABC):
    """Arithmetic and calculus on :data:`Wave`."""

    def __init__(self, zero: Any) -> None:
        self.zero = zero
        """The scalar."""

    @abstractmethod
    def of(self, harmonics: Harmonics) -> Wave:
        """Return the wave with these harmonics."""

    @abstractmethod
    def harmonics(self, wave: Wave) -> Harmonics:
        """Return the harmonics that are not known to be zero."""

    @abstractmethod
    def sum(self, summands: Iterable[Wave]) -> Wave:
        """Return the sum."""

    @abstractmethod
    def dot(self, pairs: Iterable[tuple[Wave, Wave]]) -> Wave:
        """Return the sum of the products."""

    @abstractmethod
    def scaled(self, wave: Wave, numerator: int, denominator: int = 1) -> Wave:
        """Multiply by a fraction."""

    @abstractmethod
    def integral(self, wave: Wave) -> tuple[Any, Wave]:
        """Return m and p for which the integral from 0 to t is m t + p(t). So m is the mean."""

    def size(self, wave: Wave) -> int:
        """Return the number of terms."""
        return len(wave)

    def constant(self, scalar: Any) -> Wave:
        return self.of({(0, 0): scalar})

    def mean(self, wave: Wave) -> Any:
        return self.integral(wave)[0]


class SparseWaves(Waves):
    """A wave is its :data:`Harmonics`. This suits balls, and harmonics that lie far apart."""

    def __init__(self, zero: Any, tidy: Callable[[Any], Any]) -> None:
        super().__init__(zero)
        self._tidy = tidy

    def of(self, harmonics: Harmonics) -> Wave:
        return {key: c for key, c in harmonics.items() if c}

    def harmonics(self, wave: Wave) -> Harmonics:
        return dict(wave)

    def _collected(self, terms: Iterable[tuple[tuple[int, int], Any]]) -> Wave:
        groups = defaultdict(list)
        for key, c in terms:
            groups[key].append(c)
        return self.of({key: self._tidy(reduce(add, group)) for key, group in groups.items()})

    def sum(self, summands: Iterable[Wave]) -> Wave:
        return self._collected(term for wave in summands for term in wave.items())

    def dot(self, pairs: Iterable[tuple[Wave, Wave]]) -> Wave:
        terms = []
        for left, right in pairs:
            for (k, s), a in left.items():
                for (m, u), b in right.items():
                    if k and m:
                        half, parts = a * b / 2, product_of_waves(k, s, m, u)
                        terms += [((n, kind), half * sign) for n, kind, sign in parts]
                    else:
                        terms.append(((k + m, s + u), a * b))
        return self._collected(terms)

    def scaled(self, wave: Wave, numerator: int, denominator: int = 1) -> Wave:
        return self.of({key: c * numerator / denominator for key, c in wave.items()})

    def integral(self, wave: Wave) -> tuple[Any, Wave]:
        terms = [((k, 1 - s), c / (-k if s else k)) for (k, s), c in wave.items() if k]
        offsets = [((0, 0), -c) for (_, s), c in terms if not s]
        return wave.get((0, 0), self.zero), self._collected(terms + offsets)


class DenseWaves(Waves):
    """A wave is A(cos t) + sin t B(cos t), so that the polynomial library does all products.

    It is held as ``{0: A, 1: B}``, without zeros. The generator ``cosine`` stands for cos t, and
    the scalars are the polynomials that are free of it.
    """

    def __init__(self, coefficients: Coefficients, cosine: int) -> None:
        self._ring, self._reduce, self._index = (
            coefficients.polynomials,
            coefficients.reduce,
            cosine,
        )
        super().__init__(self._ring.zero)
        self._cos = self._ring.gen(cosine)
        self._chebyshev = [self._ring.one, self._cos]

    def _wave(self, even: Poly, odd: Poly) -> Wave:
        return {s: p for s, p in enumerate((even, odd)) if p}

    def size(self, wave: Wave) -> int:
        return sum(map(self._ring.size, wave.values()))

    def _cosine_of(self, k: int) -> Poly:
        known = self._chebyshev
        while len(known) <= k:
            known.append(2 * self._cos * known[-1] - known[-2])
        return known[k]

    def of(self, harmonics: Harmonics) -> Wave:
        ring, parts = self._ring, defaultdict(list)
        for (k, s), c in harmonics.items():
            basis = self._cosine_of(k)
            parts[s].append(
                c * (ring.divide(ring.derivative(basis, self._index), k) if s else basis)
            )
        return self._wave(ring.sum(parts[0]), ring.sum(parts[1]))

    def harmonics(self, wave: Wave) -> Harmonics:
        """The part sin t B is minus the derivative of a polynomial in cos t."""
        cosines = self._by_cosines(wave.get(0, self.zero))
        sines = self._by_cosines(self._primitive(wave.get(1, self.zero)))
        return {(k, 0): c for k, c in cosines.items()} | {
            (k, 1): c * k for k, c in sines.items() if k
        }

    def _by_cosines(self, p: Poly) -> dict[int, Poly]:
        """Expand z^n p((z + 1/z)/2) by Horner's rule, with z in the place of cos t."""
        ring, z = self._ring, self._cos
        powers = ring.split(p, self._index)
        n, total, step = max(powers, default=0), self.zero, ring.divide(z * z + 1, 2)
        for j in range(n, -1, -1):
            total = total * step + powers[j] * z ** (n - j) if j in powers else total * step
        upper = ring.split(total - ring.remainder(total, z**n), self._index)
        return {j - n: c * 2 if j > n else c for j, c in upper.items()}

    def _primitive(self, p: Poly) -> Poly:
        """Return the polynomial in cos t whose derivative is ``p``, and which is 0 at t = 0."""
        integral = self._ring.integral(p, self._index)
        return integral - self._ring.substituted(integral, {self._index: self._ring.ground.one()})

    def sum(self, summands: Iterable[Wave]) -> Wave:
        waves = list(summands)
        return self._wave(*(self._ring.sum(w[s] for w in waves if s in w) for s in (0, 1)))

    def dot(self, pairs: Iterable[tuple[Wave, Wave]]) -> Wave:
        by_sines: list[list[Poly]] = [[], [], []]
        for left, right in pairs:
            for s, a in left.items():
                for u, b in right.items():
                    by_sines[s + u].append(long_product(self._ring, a, b, self._index))
        even, odd, squared = map(self._ring.sum, by_sines)
        if squared:
            even = even + squared * (1 - self._cos**2)
        return self._wave(self._reduce(even), self._reduce(odd))

    def scaled(self, wave: Wave, numerator: int, denominator: int = 1) -> Wave:
        ring = self._ring
        return {s: ring.divide(p * numerator, denominator) for s, p in wave.items() if numerator}

    def integral(self, wave: Wave) -> tuple[Any, Wave]:
        mean, q = self._mean_and_rest(wave)
        odd = self._ring.sum(c * self._cos**n for n, c in q.items())
        return mean, self._wave(-self._primitive(wave.get(1, self.zero)), odd)

    def mean(self, wave: Wave) -> Any:
        return self._mean_and_rest(wave)[0]

    def _mean_and_rest(self, wave: Wave) -> tuple[Any, dict[int, Poly]]:
        """A = m + (sin t Q)' means that A_n = n Q_(n-1) - (n + 1) Q_(n+1), with m added at 0."""
        ring, zero = self._ring, self.zero
        a = ring.split(wave.get(0, zero), self._index)
        q: dict[int, Poly] = {}
        for n in range(max(a, default=0), 0, -1):
            if n in a or n + 1 in q:
                q[n - 1] = ring.divide(a.get(n, zero) + q.get(n + 1, zero) * (n + 1), n)
        return a.get(0, zero) + q.get(1, zero), q
