"""NumPy arrays of balls or of floats, as an arithmetic."""

from functools import cache
from typing import Any

import numpy as np
from sage.rings.complex_double import CDF

from ..errors import SAGE_FAILURES
from ..expressions.balls import RECIPROCALS, Balls, is_undefined
from ..expressions.programs import Arithmetic
from ..expressions.trees import POW, Expression, name_of, rational_value

_IN_SCIPY = {
    "bessel_I": "iv",
    "bessel_J": "jv",
    "bessel_K": "kv",
    "bessel_Y": "yv",
    "Ei": "expi",
    "elliptic_e": "ellipeinc",
    "elliptic_ec": "ellipe",
    "elliptic_f": "ellipkinc",
    "elliptic_kc": "ellipk",
    "erf": "erf",
    "erfc": "erfc",
    "erfi": "erfi",
    "gamma": "gamma",
    "struve_H": "struve",
    "struve_L": "modstruve",
}
"""For real arguments, these are a hundred times as quick as Sage's own."""


def _from_scipy(name: str) -> Any:
    from scipy import special  # slow to load, and seldom needed

    return getattr(special, _IN_SCIPY[name])


def _check_defined(op: Any) -> None:
    if is_undefined(op):
        raise ValueError(f"the function {op} is undefined, so it has no numerical values")


def has_complex_numbers(expression: Expression) -> bool:
    if expression.is_numeric():
        return rational_value(expression) is None and bool(Balls(64).constant(expression).imag())
    if expression.operator() is POW and not expression.variables():
        return not Balls(64).constant(expression).imag().is_zero()
    return any(map(has_complex_numbers, expression.operands()))


class BallArrays(Arithmetic):
    """The radii show how much has been lost to rounding. Real balls are NaN outside a domain."""

    def __init__(self, precision: int, is_complex: bool) -> None:
        self._balls = Balls(precision)
        self.reals = self._balls.field.base_ring()
        self.field = self._balls.field if is_complex else self.reals

    def _narrowed(self, value: Any) -> Any:
        if self.field is not self.reals:
            return value
        return value.real() if value.imag().contains_zero() else self.reals("nan")

    def number(self, value: Any) -> Any:
        """Return an array of one entry, which NumPy repeats as needed."""
        return np.array([self.field(value)], dtype=object)

    def constant(self, expression: Expression) -> Any:
        if (value := rational_value(expression)) is None:
            _check_defined(expression.operator())
            value = self._narrowed(self._balls.constant(expression))
        return self.number(value)

    def power(self, base: Any, exponent: Any) -> Any:
        exponent = exponent.numerator() if exponent.denominator() == 1 else self.field(exponent)
        return np.frompyfunc(lambda ball: ball**exponent, 1, 1)(base)

    def function(self, op: Any, arguments: list[Any]) -> Any:
        _check_defined(op)
        name = name_of(op)
        if name in ("sin", "cos", "exp", "log") and len(arguments) == 1:
            return np.frompyfunc(lambda ball: getattr(ball, name)(), 1, 1)(arguments[0])

        def apply(*balls: Any) -> Any:
            return self._narrowed(
                self._balls.approximately(op, list(map(self._balls.field, balls)))
            )

        return np.frompyfunc(apply, len(arguments), 1)(*arguments)


class FloatArrays(Arithmetic):
    """Complex doubles: quick, for searching and plotting."""

    def number(self, value: Any) -> Any:
        return np.array([complex(value)])

    def constant(self, expression: Expression) -> Any:
        _check_defined(expression.operator())
        return self.number(Balls(64).constant(expression).mid())

    def power(self, base: Any, exponent: Any) -> Any:
        return base ** (int(exponent) if exponent.denominator() == 1 else float(exponent))

    def function(self, op: Any, arguments: list[Any]) -> Any:
        _check_defined(op)
        name = "power" if op is POW else name_of(op)
        if name in RECIPROCALS:
            return 1 / getattr(np, RECIPROCALS[name])(*arguments)
        if name != "arctan2" and isinstance(getattr(np, name, None), np.ufunc):
            return getattr(np, name)(*arguments)
        if name.startswith("bessel_") and not arguments[0].imag.any():
            return _from_scipy(name)(arguments[0].real, arguments[1])
        is_real = not any(map(np.iscomplexobj, arguments))
        if is_real and name in _IN_SCIPY and _from_scipy(name).nin == len(arguments):
            return _from_scipy(name)(*arguments)

        @cache
        def apply(*numbers: complex) -> complex:
            try:
                return complex(op(*map(CDF, numbers)) if np.isfinite(numbers).all() else "nan")
            except SAGE_FAILURES:
                return complex("nan")

        return np.frompyfunc(apply, len(arguments), 1)(*arguments).astype(complex)
