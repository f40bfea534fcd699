"""The transport recursion for g_i, run on folded series."""

from sage.rings.rational_field import QQ

from ..algebra.coefficients import Coefficients, Generator
from ..algebra.folded_series import FoldedRing
from ..algebra.polynomials import Poly
from ..algebra.series import Series, SeriesRing
from .equation import Leg, Quotient, Vector
from .transport import Transport


def folding_pays(ring: SeriesRing) -> bool:
    """With more generators the polynomials are long already, and folding only adds products."""
    return ring.polynomials.can_fold and len(ring.coefficients.generators) == 1


def folded_transport(ring: SeriesRing, coordinates: Vector, rhs: Quotient) -> Transport:
    """Return a transport whose readings lie in ``ring``."""
    plain = ring.coefficients
    kept = [-1, *sorted(plain.generators)]
    marked = Coefficients(plain.polynomials, {-1: Generator("z"), **plain.generators})
    coefficients, image = marked.specialised(kept, {}, QQ, QQ)
    folded = FoldedRing(coefficients, ring.dimension)

    def reading(_: Leg, psi: Series) -> Poly:
        terms = folded.polynomials.terms(-folded.cosine_sum(psi, 1))
        return plain.polynomials.from_terms(
            [(tuple((kept[i], e) for i, e in m), c) for m, c in terms]
        )

    legs = [Leg(rhs.mapped(ring, image), folded.origin, folded.origin)]
    return Transport(folded, list(map(image, coordinates)), legs, reading, may_read_ahead=False)
