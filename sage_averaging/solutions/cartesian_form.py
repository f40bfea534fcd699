"""Functions of polar coordinates as polynomials in x = r cos t and y = r sin t.

Along a solution, the sines and cosines of its angle cost many more products than these do.
"""

from collections import defaultdict
from functools import cache
from math import prod
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..expressions.trees import POW, Expression, Node, balanced_sum, factors_of, rational_value
from ..models.fourier_form import FourierForm, Sum


def in_cartesian(form: FourierForm) -> FourierForm | None:
    """Put x and y for the first variable and the time, if only polynomials in them arise."""
    if form.denominator or rational_value(form.unit) != 1:
        return None
    (r, *others), x, y = form.variables, SR.symbol(), SR.symbol()
    numerators = []
    for table in form.numerators:
        if (terms := _converted(table, r, x, y)) is None:
            return None
        numerators.append(terms)
    return FourierForm((x, y, *others), form.unit, numerators, {})


def is_quicker(cartesian: FourierForm, polar: FourierForm, for_orbit: bool = False) -> bool:
    """Compare the products of series that the two need, roughly.

    In polar coordinates an orbit takes a second pass, with the sines and cosines of its angle.
    """
    products = _nonlinear(polar) + 2 * bool(polar.denominator)
    if for_orbit:
        products = 2 * products + 2 + 3 * len(polar.harmonics())
    return 3 * _nonlinear(cartesian) <= 2 * products


def _nonlinear(form: FourierForm) -> int:
    functions = {node for table in [*form.numerators, form.denominator] for node in table}
    return sum(node.expression.operator() is not None for node in functions)


def _converted(table: Sum, r: Expression, x: Expression, y: Expression) -> Sum | None:
    found = defaultdict(list)
    for node, waves in table.items():
        factors = factors_of(node.expression)
        power = _exponent(prod((f for f in factors if f.has(r)), start=SR.one()), r)
        rest = prod((f for f in factors if not f.has(r)), start=SR.one())
        for (k, s), constants in waves.items():
            if power is None or power < k or (power - k) % 2:
                return None
            for (i, j), a in _polynomial(power, k, s).dict().items():
                for order, c in constants.items():
                    found[Node(x**i * y**j * rest), order].append(a * c)
    terms: Sum = {}
    for (node, order), summands in found.items():
        if not (c := balanced_sum(summands)).is_trivial_zero():
            terms.setdefault(node, {}).setdefault((0, 0), {})[order] = c
    return terms


def _exponent(function: Expression, r: Expression) -> int | None:
    """Return n if ``function`` is r^n."""
    if not function.has(r):
        return 0
    base, exponent = function.operands() if function.operator() is POW else (function, SR.one())
    value = rational_value(exponent)
    return int(value) if base.is_symbol() and value is not None and value.is_integer() else None


@cache
def _polynomial(power: int, k: int, s: int) -> Any:
    """Return r^power times cos(k t), or times sin(k t) if ``s`` is 1."""
    x, y = PolynomialRing(QQ, ["x", "y"]).gens()
    cos, sin = x**0, 0 * x
    for _ in range(k):
        cos, sin = x * cos - y * sin, y * cos + x * sin
    return (sin if s else cos) * (x**2 + y**2) ** ((power - k) // 2)
