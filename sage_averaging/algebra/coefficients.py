"""Coefficient rings: polynomials in generators that have relations and derivatives.

A generator stands for a variable, a constant or a function of the variables. Its derivatives are
polynomials in the generators, so arithmetic and differentiation are right whether or not the
relations have been applied. The relations keep results small and let zero be recognised.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import comb, prod
from typing import Any, NamedTuple

from sage.rings.rational_field import QQ

from .backends import polynomials_over
from .polynomials import Poly, Polynomials

# The norm of a longer divisor costs more than the rare cancellation that it finds.
_LARGEST_NORMED = 6
# The same holds past this many roots in a norm, each of which doubles its degree.
_MOST_CONJUGATIONS = 6
# With more relations than this, it pays to ask first which of them a polynomial needs.
_FEW_RELATIONS = 6
# A common denominator grows exponentially only with many factors, in many generators.
_FEW_FACTORS = 4


@dataclass
class Generator:
    """One generator. Its relation involves only generators of higher index."""

    meaning: Any
    """What it stands for; this layer never looks inside."""
    degree: int = 0
    """If positive, ``relation`` is monic of this degree in the generator."""
    relation: Poly = None
    inverse_of: Poly = None
    """Like ``relation``, this is ``None`` where it does not apply."""
    derivatives: dict[int, Poly] = field(default_factory=dict)
    """The non-zero derivatives, by position of the variable."""

    @property
    def is_free(self) -> bool:
        """Whether it is a constant with no relation of its own, as a parameter is."""
        return not self.derivatives and self.relation is None


Denominator = list[tuple[int, int]]
"""Pairs (index of an inverse generator, power)."""


class Extension(NamedTuple):
    """A ring with one more generator."""

    coefficients: "Coefficients"
    image: Callable[[Poly], Poly]
    lowered: Callable[[Poly], Poly]
    """The way back, for a polynomial that is free of the new generator."""


class Coefficients:
    """A ring of polynomials, some of whose generators have been given a meaning."""

    def __init__(
        self,
        polynomials: Polynomials,
        generators: dict[int, Generator],
        side_relations: Sequence[Poly] = (),
    ) -> None:
        self.polynomials = polynomials
        self.generators = generators
        self.side_relations = side_relations

    def _related(self) -> list[tuple[int, Generator]]:
        return [(i, g) for i, g in sorted(self.generators.items()) if g.relation is not None]

    def _next_to_lower(self, p: Poly, after: int) -> tuple[int, int] | None:
        """Return the next generator whose relation may act on ``p``, and its degree there."""
        for index, degree in self.polynomials.positive_degrees(p).items():
            generator = self.generators.get(index) if index > after else None
            if generator and generator.relation is not None and degree >= generator.degree:
                return index, degree
        return None

    def reducer(self) -> Callable[[Poly], Poly] | None:
        """Return a function that applies each relation once, or ``None`` if there are none."""
        relations = [g.relation for _, g in self._related()] + list(self.side_relations)
        if len(relations) > _FEW_RELATIONS:
            return self.reduce
        remainder = self.polynomials.remainder

        def reduce(p: Poly) -> Poly:
            for relation in relations:
                p = remainder(p, relation)
            return p

        return reduce if relations else None

    def _long_divisors(self, p: Poly) -> dict[int, Poly]:
        """Return the divisors of several terms, by the index of their inverse in ``p``."""
        used = self.polynomials.used(p)
        divisors = {i: self.generators[i].inverse_of for i in used if i in self.generators}
        return {i: q for i, q in divisors.items() if q is not None and self._width(q) > 1}

    def reduce(self, p: Poly) -> Poly:
        """Apply the relations, but not those of many inverses: each could double the terms."""
        index, spared = -1, None
        while found := self._next_to_lower(p, index):
            index = found[0]
            if self.generators[index].inverse_of is not None:
                spared = self._long_divisors(p) if spared is None else spared
                if len(spared) > _FEW_RELATIONS and index in spared:
                    continue
            p = self.polynomials.remainder(p, self.generators[index].relation)
        for relation in self.side_relations:
            p = self.polynomials.remainder(p, relation)
        return p

    def derivation(self, variable: int) -> Callable[[Poly], Poly]:
        """Return the partial derivative by the variable at position ``variable``."""
        ring = self.polynomials
        chain = [
            (index, g.derivatives[variable])
            for index, g in self.generators.items()
            if variable in g.derivatives
        ]
        if len(chain) == 1 and not chain[0][1] - ring.one:
            return lambda p: ring.derivative(p, chain[0][0])
        return lambda p: ring.sum(ring.derivative(p, index) * inner for index, inner in chain)

    def fraction(self, p: Poly) -> tuple[Poly, Denominator]:
        """Write ``p`` as a reduced numerator, free of inverses, over a factored denominator."""
        ring, denominator, index = self.polynomials, [], -1
        while found := self._next_to_lower(p, index):
            index, top = found
            generator = self.generators[index]
            if generator.inverse_of is None:
                p = ring.remainder(p, generator.relation)
            else:
                parts = ring.split(p, index)
                p = ring.sum(
                    part * generator.inverse_of ** (top - power) if power < top else part
                    for power, part in parts.items()
                )
                denominator.append((index, top))
        for relation in self.side_relations:
            p = ring.remainder(p, relation)
        if not p:
            return p, []
        kept = []
        for index, power in denominator:
            divisor = self.generators[index].inverse_of
            while power and (quotient := self._quotient(p, divisor)) is not None:
                p, power = quotient, power - 1
            if power:
                kept.append((index, power))
        return p, kept

    def denominator_size(self, p: Poly) -> int:
        """Estimate what the common denominator of ``p`` costs, in terms; 0 with few factors."""
        ring = self.polynomials
        divisors = self._long_divisors(p) if len(self.generators) > 2 * _FEW_FACTORS else {}
        if len(divisors) < _FEW_FACTORS:
            return 0
        powers = ring.positive_degrees(p)
        factors = [(q, powers[index], self._width(q)) for index, q in divisors.items()]
        degrees: Counter[int] = Counter()
        for divisor, power, _ in factors:
            degrees.update({i: d * power for i, d in ring.positive_degrees(divisor).items()})
        if len(degrees) <= _FEW_FACTORS:  # it is short, but each factor is cleared from every term
            return len(factors) ** 3 // 200
        products = prod(comb(power + width - 1, power) for _, power, width in factors)
        return min(products, prod(degree + 1 for degree in degrees.values()))

    def _width(self, divisor: Poly) -> int:
        """Return the number of terms. The powers of a lone root have those of its radicand."""
        ring = self.polynomials
        roots = [self.generators[i] for i in ring.used(divisor) if self.generators[i].degree]
        return max([ring.size(divisor), *(ring.size(root.relation) - 1 for root in roots)])

    def norm(self, p: Poly) -> tuple[Poly, Poly]:
        """Return ``(n, c)`` with ``p * c = n``, where ``n`` is free of quadratic generators."""
        ring = self.polynomials
        cofactor = ring.one
        for index, generator in self._related():
            if generator.degree != 2 or ring.degrees(p)[index] <= 0:
                continue
            parts = ring.split(ring.remainder(p, generator.relation), index)
            trace = ring.zero - ring.split(generator.relation, index).get(1, ring.zero)
            other_root = trace - ring.gen(index)
            conjugate = parts.get(0, ring.zero) + parts.get(1, ring.zero) * other_root
            p, cofactor = self._reduce_roots(p * conjugate), cofactor * conjugate
        return p, self._reduce_roots(cofactor)

    def _reduce_roots(self, p: Poly) -> Poly:
        for _, generator in self._related():
            if generator.degree:
                p = self.polynomials.remainder(p, generator.relation)
        return p

    def _quotient(self, p: Poly, divisor: Poly) -> Poly | None:
        """Divide exactly, also where only the relations show it: (1 - cos^2)/sin = sin."""
        ring = self.polynomials
        quotient = ring.quotient(p, divisor)
        if quotient is not None or ring.size(divisor) > _LARGEST_NORMED:
            return quotient
        if self.root_count(divisor) > _MOST_CONJUGATIONS:
            return None
        norm, cofactor = self.norm(divisor)
        if not norm or not cofactor - ring.one:
            return None
        quotient = ring.quotient(self._reduce_roots(p * cofactor), norm)
        if quotient is None or any(self.generators[i].inverse_of for i in ring.used(quotient)):
            return None
        return quotient

    def root_count(self, p: Poly) -> int:
        """Return the number of roots in ``p``, those inside other roots included."""
        found: set[int] = set()
        waiting = [p]
        while waiting:
            used = self.polynomials.used(waiting.pop())
            new = {index for index in used if self.generators[index].degree} - found
            found |= new
            waiting += [self.generators[index].relation for index in new]
        return len(found)

    def closure(self, polys: Iterable[Poly]) -> list[int]:
        """Return the generators that ``polys``, their derivatives and the relations involve."""
        found: set[int] = set()
        waiting = list(polys)
        while waiting:
            for index in set(self.polynomials.used(waiting.pop())) - found:
                found.add(index)
                generator = self.generators[index]
                waiting += generator.derivatives.values()
                if generator.relation is not None:
                    waiting.append(generator.relation)
        return sorted(found)

    def acting_on(self, polys: Iterable[Poly]) -> "Coefficients":
        """Return the same ring, without the rules that work on ``polys`` can never need."""
        generators = {index: self.generators[index] for index in self.closure(polys)}
        return Coefficients(self.polynomials, generators, self.side_relations)

    def with_generator(self, name: str) -> "Extension":
        """Return this ring over QQ with one more generator, which gets the index 0."""
        places = [-1, *sorted(self.generators)]
        marked = Coefficients(self.polynomials, {-1: Generator(name), **self.generators})
        larger, image = marked.specialised(places, {}, QQ, QQ)
        return Extension(
            larger, image, lambda p: larger.polynomials.moved(p, self.polynomials, places)
        )

    def specialised(
        self, kept: Sequence[int], values: dict[int, Any], ground: Any, convert: Callable[..., Any]
    ) -> tuple["Coefficients", Callable[[Poly], Poly]]:
        """Return a ring over ``ground`` in the ``kept`` generators, and the map into it.

        The generators in ``values`` become those constants; ``convert`` maps the rationals.
        """
        ring = polynomials_over(ground, len(kept))
        position = {old: new for new, old in enumerate(kept)}

        def image(p: Poly) -> Poly:
            collected: dict[Any, Any] = {}
            for monomial, rational in self.polynomials.terms(p):
                c = convert(rational)
                for index, exponent in monomial:
                    if index in values:
                        c *= values[index] ** exponent
                key = tuple((position[i], e) for i, e in monomial if i not in values)
                collected[key] = collected[key] + c if key in collected else c
            return ring.from_terms(list(collected.items()))

        def moved(g: Generator) -> Generator:
            return replace(
                g,
                relation=None if g.relation is None else image(g.relation),
                inverse_of=None if g.inverse_of is None else image(g.inverse_of),
                derivatives={variable: image(p) for variable, p in g.derivatives.items()},
            )

        generators = {position[index]: moved(self.generators[index]) for index in kept}
        return Coefficients(ring, generators), image
