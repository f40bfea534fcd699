"""The recursions' own equation and state as plain data, for workers and for going on later."""

from functools import partial
from typing import Any

from ..algebra.backends import polynomials_over
from ..algebra.coefficients import Coefficients, Generator
from ..algebra.series import Instant, Series, SeriesRing
from ..errors import warn
from ..expressions.trees import Node
from ..models.results import Results
from ..recursions.equation import Equation, Quotient, legs_in_turn
from .plain_expressions import expression_from, plain_expression
from .plain_rings import plain_ring, ring_from


def plain_equation(equation: Equation) -> dict[str, Any]:
    """The generators lose their meanings, which no recursion looks at."""
    ring, pack = equation.ring, equation.ring.polynomials.packed

    def series(s: Series) -> Any:
        return {key: pack(c) for key, c in s.items()}

    def generator(g: Generator) -> Any:
        rules = [None if p is None else pack(p) for p in (g.relation, g.inverse_of)]
        return g.degree, rules, {n: pack(p) for n, p in g.derivatives.items()}

    return {
        "ground": plain_ring(ring.polynomials.ground),
        "count": ring.polynomials.count,
        "generators": {i: generator(g) for i, g in ring.coefficients.generators.items()},
        "side_relations": list(map(pack, ring.coefficients.side_relations)),
        "coordinates": list(map(pack, equation.coordinates)),
        "legs": [
            (
                {i: list(map(series, field)) for i, field in leg.rhs.numerators.items()},
                {i: series(d) for i, d in leg.rhs.denominators.items()},
                list(map(pack, leg.end)),
            )
            for leg in equation.legs
        ],
        "is_fourier": equation.is_fourier,
        "inverse_period": pack(equation.inverse_period),
    }


def equation_from(plain: dict[str, Any]) -> Equation:
    polynomials = polynomials_over(ring_from(plain["ground"]), plain["count"])
    unpack = polynomials.unpacked

    def series(s: Any) -> Series:
        return {key: unpack(c) for key, c in s.items()}

    def generator(degree: int, rules: Any, derivatives: Any) -> Generator:
        relation, inverse_of = (None if p is None else unpack(p) for p in rules)
        slopes = {n: unpack(p) for n, p in derivatives.items()}
        return Generator(None, degree, relation, inverse_of, slopes)

    generators = {index: generator(*data) for index, data in plain["generators"].items()}
    coefficients = Coefficients(polynomials, generators, list(map(unpack, plain["side_relations"])))
    coordinates = list(map(unpack, plain["coordinates"]))
    ring = SeriesRing(coefficients, len(coordinates))
    sides = [
        Quotient(
            {i: list(map(series, field)) for i, field in numerators.items()},
            {i: series(d) for i, d in denominators.items()},
        )
        for numerators, denominators, _ in plain["legs"]
    ]
    legs = legs_in_turn(ring, sides, [Instant(*map(unpack, end)) for _, _, end in plain["legs"]])
    return Equation(ring, coordinates, legs, plain["is_fourier"], unpack(plain["inverse_period"]))


def plain_recursion(results: Results) -> dict[str, Any] | None:
    """Return the state of the recursion, unless the next order could not use it."""
    if (averaging := results.resumable()) is None:
        return None
    generators = averaging.equation.ring.coefficients.generators
    meanings = [plain_expression(generators[index].meaning) for index in sorted(generators)]
    return {"meanings": meanings, **averaging.packed()}


def resume(results: Results, plain: dict[str, Any]) -> None:
    """Another process may number the generators differently, so they are matched by meaning."""
    with results.working(1, closed=False) as whole:
        averaging = whole.leading
        ring = averaging.equation.ring
        now = {Node(g.meaning): index for index, g in ring.coefficients.generators.items()}
        places: list[Any] = [now.get(Node(expression_from(m))) for m in plain["meanings"]]
        if None in places or len(places) != len(now):
            warn("the saved state of the recursion does not fit, so further orders start afresh")
            return
        moved = partial(ring.polynomials.moved, other=ring.polynomials, places=places)
        averaging.resume(plain, None if places == sorted(places) else moved)
