"""The transport recursion for g_i, run on folded series."""

from ..algebra.folded_series import FoldedRing
from ..algebra.polynomials import Poly
from ..algebra.series import Series, SeriesRing
from .equation import Leg, Quotient, Vector
from .transport_rule import Rule


def folding_pays(ring: SeriesRing) -> bool:
    """With more generators the polynomials are long already, and folding only adds products."""
    return ring.polynomials.can_fold and len(ring.coefficients.generators) == 1


class Folding:
    """The folded counterpart of a ring of series, and the ways there and back."""

    def __init__(self, plain: SeriesRing) -> None:
        coefficients = plain.coefficients
        folded, self.image, self.plain = coefficients.with_generator("z")
        used = coefficients.polynomials.used
        acting = [
            p for p in coefficients.side_relations if coefficients.generators.keys() >= set(used(p))
        ]
        folded.side_relations = list(map(self.image, acting))
        self.ring = FoldedRing(folded, plain.dimension)

    def reading(self, _: Leg, psi: Series) -> Poly:
        """Read g_i."""
        return self.plain(-self.ring.cosine_sum(psi, 1))


def folded_rule(ring: SeriesRing, coordinates: Vector, rhs: Quotient) -> Rule:
    """Return a rule whose readings lie in ``ring``."""
    folding = Folding(ring)
    folded, image = folding.ring, folding.image
    legs = [Leg(rhs.mapped(ring, image), folded.origin, folded.origin)]
    start = list(map(image, coordinates))
    return Rule(folded, start, legs, folding.reading, may_read_ahead=False)
