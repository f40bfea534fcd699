"""Francoise's algorithm for dH = eps w_1 + eps^2 w_2 + ..., where H = y^2/2 + V(x).

Let W_k = w_k + q_1 w_(k-1) + ... + q_(k-1) w_1. If W_i = dR_i + q_i dH for all i < k, then one turn
changes H by eps^k times the integral of W_k around the oval, and by terms of higher order.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from ..algebra.polynomials import Poly, Polynomials


class Form(NamedTuple):
    dx: Poly
    dy: Poly


class Order(NamedTuple):
    """The ``form`` W is the sum of ``coefficients[j]`` x^j y dx, plus dR + q dH."""

    form: Form
    coefficients: list[Poly]
    """Polynomials in h, which stands for H. There is one for each j <= deg V - 2."""
    factor: Poly
    """q, in x and y."""


class Francoise:
    """``indices`` are those of x, y and h in ``ring``. ``potential`` has rational coefficients."""

    def __init__(self, ring: Polynomials, indices: Sequence[int], potential: Any) -> None:
        self._ring, (self._x, self._y, self._h) = ring, indices
        x = ring.gen(self._x)
        self._potential = ring.sum(ring.constant(c) * x**n for n, c in enumerate(potential))
        self._slope = ring.derivative(self._potential, self._x)
        self._degree, self._lead = int(potential.degree()), potential.leading_coefficient()

    def orders(self, forms: Sequence[Form], reduced: Callable[[Poly], Poly]) -> Iterator[Order]:
        """Yield W_1, W_2, ... Each is right where the coefficients of those before it vanish."""
        ring, factors = self._ring, [self._ring.one]
        for k in range(len(forms)):
            products = [[q * part for part in w] for q, w in zip(factors, forms[k::-1])]
            order = self._split(Form(*(reduced(ring.sum(parts)) for parts in zip(*products))))
            yield order
            factors.append(order.factor)

    def past_symmetry(
        self, first: Order, hidden: Sequence[Poly], last: Order
    ) -> tuple[Order, Order]:
        """Return A and B, where the last order is the integral of A plus d/dh of that of B.

        The order before it has left k y dx, with the coefficients ``hidden``, whose integral is
        zero by a symmetry. That form is dS - S_h dH, with an S that is no polynomial. So W lacks
        -S_h w_1, which by parts has the integral of R_1 (k y)_h dx.
        """
        ring, y = self._ring, self._ring.gen(self._y)
        k, exact = self._multiplier(hidden), self._exact_part(first)
        plain = Form(last.form.dx - ring.derivative(exact, self._y) * k, last.form.dy)
        return self._split(plain), self._split(Form(exact * k * y, ring.zero))

    def _split(self, form: Form) -> Order:
        linear, first = self._linear_in_y(form)
        coefficients, second = self._of_low_degree(linear)
        return Order(form, coefficients, first + self._with_energy(second))

    def _multiplier(self, coefficients: Sequence[Poly]) -> Poly:
        x = self._ring.gen(self._x)
        return self._with_energy(self._ring.sum(c * x**j for j, c in enumerate(coefficients)))

    def _exact_part(self, order: Order) -> Poly:
        """Return R, by integrating along the x axis and then upwards."""
        ring, (form, _, q) = self._ring, order
        on_axis = ring.split(form.dx - q * self._slope, self._y).get(0, ring.zero)
        upwards = form.dy - q * ring.gen(self._y)
        return ring.integral(on_axis, self._x) + ring.integral(upwards, self._y)

    def _linear_in_y(self, form: Form) -> tuple[Poly, Poly]:
        """Return k(x) and q, where the form is k y dx + dR + q dH.

        With y dy = dH - V' dx, K' y^m dx is m K y^(m-2) (V' dx - dH), but for an exact form.
        """
        ring, y = self._ring, self._ring.gen(self._y)
        exact = ring.derivative(ring.integral(form.dy, self._y), self._x)
        parts, factor = ring.split(form.dx - exact, self._y), ring.zero
        for m in range(max(parts, default=0), 1, -1):
            primitive = ring.integral(parts.get(m, ring.zero), self._x) * m
            parts[m - 2] = parts.get(m - 2, ring.zero) + primitive * self._slope
            factor -= primitive * y ** (m - 2)
        return parts.get(1, ring.zero), factor

    def _of_low_degree(self, linear: Poly) -> tuple[list[Poly], Poly]:
        """Return the coefficients of ``linear`` y dx, and its q in terms of h.

        The degree in x falls by d(x^i y^3) = (2 i x^(i-1) (H - V) - 3 x^i V') y dx + 3 x^i y dH.
        """
        ring, factor = self._ring, self._ring.zero
        x, y, h = map(ring.gen, (self._x, self._y, self._h))
        while (i := int(ring.degrees(linear)[self._x]) - self._degree + 1) >= 0:
            top = ring.split(linear, self._x)[i + self._degree - 1]
            c = top * ring.constant(-1 / (self._lead * (2 * i + 3 * self._degree)))
            rise = ring.derivative(x**i, self._x) * (h - self._potential) * 2
            linear -= c * (rise - x**i * self._slope * 3)
            factor -= x**i * (ring.derivative(c, self._h) * y**3 + c * y * 3)
        parts = ring.split(linear, self._x)
        return [parts.get(j, ring.zero) for j in range(self._degree - 1)], factor

    def _with_energy(self, p: Poly) -> Poly:
        ring = self._ring
        energy = ring.divide(ring.gen(self._y) ** 2, 2) + self._potential
        return ring.sum(c * energy**n for n, c in ring.split(p, self._h).items())
