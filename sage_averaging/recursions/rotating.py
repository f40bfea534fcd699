"""Oscillators in the coordinates z, w = u +- i v/omega and the time s = i t.

A term of the right-hand side that came from a rotation then has one harmonic, so series are far
sparser. And the one function z carries both u and v, as its real and imaginary parts.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..algebra.coefficients import Generator
from ..algebra.exponential_series import ExponentialRing
from ..algebra.harmonics import ONE
from ..algebra.polynomials import Monomial, Poly
from ..algebra.series import Series, SeriesRing
from .equation import Field, Leg, Quotient, Vector
from .transport_rule import Rule, averaged_reading

# Rotations are not looked for past these numbers of terms, in all and in one harmonic.
_MOST_TERMS, _LONGEST_WAVE = 2000, 40
_I = 0
"""The generator i. The others follow in their order."""


class _Plane(NamedTuple):
    """The positions of two variables."""

    u: int
    v: int
    omega: Any


class Rotating:
    """For a periodic right-hand side that is a polynomial in the variables."""

    def __init__(
        self, plain: SeriesRing, coordinates: Vector, rhs: Quotient, planes: list[_Plane]
    ) -> None:
        self._plain, self._planes = plain, planes
        coefficients, self._image, self._lowered = plain.coefficients.with_generator("i")
        polynomials = self._polynomials = coefficients.polynomials
        i = self._i = polynomials.gen(_I)
        coefficients.generators[_I] = Generator("i", 2, i * i + polynomials.one)
        self.ring = ExponentialRing(coefficients, plain.dimension)
        self.coordinates = list(map(self._image, coordinates))
        self._there: dict[int, Poly] = {}
        self._back: dict[int, Poly] = {}
        self._shears: list[tuple[int, Poly]] = []
        self._conjugates = {_I: -i}
        self.partners = list(range(plain.dimension))
        """For each variable, the position of its conjugate."""
        for u, v, omega in planes:
            a, b = self.coordinates[u], self.coordinates[v]
            first, second = (polynomials.used(x)[0] for x in (a, b))
            scale, inverse = polynomials.constant(omega), polynomials.constant(~omega)
            self._there |= {first: (a + b) / 2, second: (b - a) * i * scale / 2}
            # Two shears make (w + z/2, w - z/2) of (z, w), faster than FLINT's composition does.
            self._shears += [(first, b), (second, -a / 2)]
            self._back |= {first: 2 * i * b * inverse, second: a}
            self._conjugates |= {first: b, second: a}
            self.partners[u], self.partners[v] = v, u
        self.rhs = Quotient({j: self._rotated(field) for j, field in rhs.numerators.items()}, {})
        self._reduce = self.ring.reduce
        if self._parameters_fix_powers_of_i():
            coefficients.generators[_I] = Generator("i")
            self.ring = ExponentialRing(coefficients, plain.dimension)
        self._carriers = [n for n in range(plain.dimension) if all(n != v for _, v, _ in planes)]

    def _rotated(self, field: Field) -> Field:
        ring, i = self.ring, self._i

        def exponential(series: Series) -> Series:
            terms = []
            for (_, k, s), c in series.items():
                c = -i * self._polynomials.composed(self._image(c), self._there)
                halves = [(k, -i * c / 2), (-k, i * c / 2)] if s else [(k, c / 2), (-k, c / 2)]
                terms += [((0, m, 0), half) for m, half in halves]
            return ring.collect(terms)

        rates = list(map(exponential, field))
        for u, v, omega in self._planes:
            scale = i * self._polynomials.constant(~omega)
            turned = {key: c * scale for key, c in rates[v].items()}
            rates[u], rates[v] = (ring.sum([rates[u], s]) for s in (turned, ring.negative(turned)))
        return [ring.map(ring.reduce, rate) for rate in rates]

    def _parameters_fix_powers_of_i(self) -> bool:
        """Then no two terms differ only by a power of i, and i^2 = -1 can wait until the end."""
        polynomials, generators = self._polynomials, self.ring.coefficients.generators
        free = [n for n, g in generators.items() if g.is_free]
        is_alone = all(g.relation is None for n, g in generators.items() if n != _I)
        polys = [c for series in self.rhs.all_series() for c in series.values()]
        monomials = [dict(monomial) for c in polys for monomial, _ in polynomials.terms(c)]
        powers = matrix(QQ, [[m.get(n, 0) for n in (_I, *free)] for m in monomials])
        return is_alone and bool(powers.rank() == powers[:, 1:].rank())

    def conjugate(self, series: Series) -> Series:
        """Return the conjugate of a periodic function. All but i, z and w counts as real."""
        composed = self._polynomials.composed
        return {(0, -k, 0): composed(c, self._conjugates) for (_, k, _), c in series.items()}

    def _turned_back(self, p: Poly) -> Poly:
        """Return ``p`` in the variables u and v."""
        for index, shift in self._shears:
            taylor = [p]
            while slope := self._polynomials.derivative(taylor[-1], index):
                taylor.append(slope * (shift / len(taylor)))
            p = self._polynomials.sum(taylor)
        return self._polynomials.composed(p, self._back)

    def _real(self, carried: Vector) -> Vector:
        """Return all components in the plain ring, from z and from the variables in no plane."""
        polynomials, seconds = self._polynomials, {plane.u: plane for plane in self._planes}
        vector = [self._plain.polynomials.zero] * len(self.coordinates)
        for n, p in zip(self._carriers, carried):
            parts = polynomials.split(self._reduce(p), _I)
            vector[n] = self._lowered(parts.get(0, polynomials.zero))
            if n in seconds:
                imaginary = parts.get(1, polynomials.zero) * polynomials.constant(seconds[n].omega)
                vector[seconds[n].v] = self._lowered(imaginary)
        return vector

    def _real_rates(self, carried: Vector) -> Vector:
        return self._real([self._turned_back(p) * self._i for p in carried])

    def real_rates(self, rates: Vector) -> Vector:
        """Return an autonomous field in the time t and the plain ring."""
        return self._real_rates([rates[n] for n in self._carriers])

    def real_field(self, component: Callable[[int], Series]) -> Field:
        """Return a periodic function in cosines and sines, and in the plain ring."""
        carried = [self.ring.map(self._turned_back, component(n)) for n in self._carriers]
        zero = self._polynomials.zero
        waves = {ONE: self._real([s.get(ONE, zero) for s in carried])}
        for k in sorted({abs(k) for series in carried for _, k, _ in series} - {0}):
            pairs: list[tuple[Poly, Poly]] = [
                (s.get((0, k, 0), zero), s.get((0, -k, 0), zero)) for s in carried
            ]
            waves[0, k, 0] = self._real([up + down for up, down in pairs])
            waves[0, k, 1] = self._real([(up - down) * self._i for up, down in pairs])
        return [self._plain.pruned(zip(waves, component)) for component in zip(*waves.values())]

    def rule(self) -> Rule:
        """Return a rule of transport that reads g_i in the plain ring."""
        ring, start = self.ring, [self.coordinates[n] for n in self._carriers]
        legs = [Leg(self.rhs, ring.origin, ring.origin)]
        return Rule(ring, start, legs, averaged_reading(ring), finish=self._real_rates)


def rotating(ring: SeriesRing, coordinates: Vector, rhs: Quotient) -> Rotating | None:
    """Return the rotating coordinates, if the right-hand side is shorter in them."""
    coefficients, size = ring.coefficients, sum(map(ring.size, rhs.all_series()))
    moving = sum(bool(generator.derivatives) for generator in coefficients.generators.values())
    is_polynomial = moving == len(coordinates) and not rhs.denominators
    is_plain = ring.polynomials.can_fold and not coefficients.side_relations
    if not (is_polynomial and is_plain and len(coordinates) > 1 and size <= _MOST_TERMS):
        return None
    if not (planes := _planes(ring, coordinates, rhs)):
        return None
    found = Rotating(ring, coordinates, rhs, planes)
    return found if sum(map(found.ring.size, found.rhs.all_series())) <= size else None


def _planes(ring: SeriesRing, coordinates: Vector, rhs: Quotient) -> list[_Plane]:
    """A power of z leaves the factor u^2 + v^2/omega^2 in the squared amplitude of its harmonic."""
    polynomials = ring.polynomials
    position: dict[Monomial, int] = {
        ((polynomials.used(x)[0], 2),): n for n, x in enumerate(coordinates)
    }
    planes: list[_Plane] = []
    for series in rhs.all_series():
        for k in sorted({k for _, k, _ in series if k})[-2:]:
            wave: list[Poly] = [series.get((0, k, s), polynomials.zero) for s in (0, 1)]
            if (
                2 * len(planes) + 1 >= len(coordinates)
                or sum(map(polynomials.size, wave)) > _LONGEST_WAVE
            ):
                continue
            for factor, _ in polynomials.factors(wave[0] ** 2 + wave[1] ** 2):
                terms = polynomials.terms(factor)
                if len(terms) == 2 and all(monomial in position for monomial, _ in terms):
                    (u, a), (v, b) = ((position[monomial], c) for monomial, c in terms)
                    is_new = all({u, v}.isdisjoint(plane[:2]) for plane in planes)
                    if is_new and (a / b).is_square():
                        planes.append(_Plane(u, v, (a / b).sqrt()))
    return planes
