"""A zero as plain data. This is part of the saved format."""

from typing import Any

from sage.rings.qqbar import AA

from ..expressions.plain_expressions import expression_from, plain_expression
from ..expressions.plain_rings import element_from, plain_element
from .domains import INTERVALS, Coordinate, Zero
from .exact_zeros import algebraic_coordinate


def plain_zero(zero: Zero) -> dict[str, Any]:
    coordinates = [
        ("algebraic", plain_element(AA(c.algebraic)))
        if c.algebraic is not None
        else (
            "ball",
            plain_element(c.interval),
            None if c.exact is None else plain_expression(c.exact),
        )
        for c in zero.coordinates
    ]
    return {"version": 1, "coordinates": coordinates, "is_numerical": zero.is_numerical}


def zero_from(state: dict[str, Any]) -> Zero:
    coordinates = []
    for kind, value, *exact in state["coordinates"]:
        if kind == "algebraic":
            number = element_from(value, AA)
            coordinates.append(algebraic_coordinate(number, number.degree()))
        else:
            interval = element_from(value, INTERVALS)
            coordinates.append(Coordinate(interval, exact[0] and expression_from(exact[0])))
    return Zero(coordinates, state["is_numerical"])
