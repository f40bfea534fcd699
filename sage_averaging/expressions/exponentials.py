"""Exponentials and trigonometric functions, split by their addition theorems."""

from typing import Any

from sage.functions.log import exp
from sage.functions.trig import cos, sin
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from ..algebra.polynomials import Poly
from ..size_limits import check_expansion
from .algebraic_numbers import AlgebraicNumbers
from .generators import Plan
from .trees import POW, Expression, Node, factors_of, name_of

Wave = tuple[Poly, Poly]
"""A cosine and its sine."""

# cos(n x) is a polynomial in cos(x) up to this n; beyond it, it gets generators of its own.
_LARGEST_MULTIPLE = 32
# cos(pi/n) has its minimal polynomial up to this n; beyond it, only cos^2 + sin^2 = 1 is used.
_LARGEST_DENOMINATOR = 36


class Exponentials(AlgebraicNumbers):
    def __init__(self, symbols: list[Expression], plan: Plan) -> None:
        super().__init__(symbols, plan)
        self._waves: dict[Node, Wave] = {}
        self._powers: dict[Node, Poly] = {}

    def _split(self, p: Poly) -> list[tuple[Any, Expression]]:
        """Write ``p`` as a sum of rational multiples of simple expressions."""
        ring = self.polynomials
        numerator, denominator = self.coefficients.fraction(p)
        inverse = ring.from_terms([(tuple(denominator), QQ.one())])
        return [
            (c, self.expression(ring.from_terms([(monomial, QQ.one())]) * inverse))
            for monomial, c in ring.terms(numerator)
        ]

    def _is_alone(self, family: Any, part: Expression) -> bool:
        """Whether a function of ``part`` is independent of all other generators."""
        return bool(part.is_symbol()) and len(self._plan.steps[family]) == 1

    def exponential(self, p: Poly) -> Poly:
        real, imaginary = self.real_and_imaginary(p)
        result = self.polynomials.one
        for multiple, part in self._split(real):
            result *= self._power_of(None, multiple, part)
        if imaginary:
            cosine, sine = self._wave_of_sum(imaginary)
            result *= cosine + self.imaginary_unit() * sine
        return result

    def _power_of(self, base: Expression | None, multiple: Any, part: Expression) -> Poly:
        """Return base^(multiple part), where no base means e."""
        family = "power", base is not None and Node(base), Node(part)
        step = self._step(family, multiple)
        meaning = exp(step * part) if base is None else base ** (step * part)
        if Node(meaning) not in self._powers:
            if meaning.operator() == exp or (base is not None and meaning.operator() is POW):
                is_sure = base is None and self._is_alone(family, part)
                generator = self.polynomials.gen(self._new(meaning, not is_sure))
            else:
                generator = self.read(meaning)
            self._powers[Node(meaning)] = generator
        return self.integer_power(self._powers[Node(meaning)], int(multiple / step), meaning)

    def hyperbolic(self, p: Poly) -> Wave:
        up, down, divide = self.exponential(p), self.exponential(-p), self.polynomials.divide
        return divide(up + down, 2), divide(up - down, 2)

    def wave(self, p: Poly) -> Wave:
        real, imaginary = self.real_and_imaginary(p)
        result = self._wave_of_sum(real)
        if imaginary:
            cosh, sinh = self.hyperbolic(imaginary)
            result = self._added(result, (cosh, self.imaginary_unit() * sinh))
        return result

    def _added(self, first: Wave, second: Wave) -> Wave:
        (a, b), (c, d) = first, second
        cosine = self.product([a, c], "a sine or cosine of a long sum") - b * d
        return self.tidy(cosine), self.tidy(a * d + b * c)

    def _wave_of_sum(self, p: Poly) -> Wave:
        result, parts = (self.polynomials.one, self.polynomials.zero), self._split(p)
        count = sum(bool(part.variables()) for _, part in parts)
        check_expansion(count**2 * 2**count, f"the sine or cosine of a sum of {count} terms")
        for multiple, part in parts:
            result = self._added(result, self._wave_of_multiple(multiple, part))
        return result

    def _wave_of_multiple(self, multiple: Any, part: Expression) -> Wave:
        family = "wave", Node(part)
        if name_of(part.operator()) in ("arctan", "arcsin", "arccos") and multiple in ZZ:
            step = QQ.one()
        elif not part.is_trivially_equal(pi) or multiple.denominator() > _LARGEST_DENOMINATOR:
            step = self._step(family, multiple, _LARGEST_MULTIPLE)
        elif 12 % multiple.denominator():
            multiple -= 2 * (multiple / 2).round()
            family = "turn", Node(part)
            step = self._step(family, QQ((1, multiple.denominator())), _LARGEST_DENOMINATOR, 1)
        else:
            return self.read(cos(multiple * pi)), self.read(sin(multiple * pi))
        angle = step * part
        if Node(angle) not in self._waves:
            self._waves[Node(angle)] = self._new_wave(angle, family, part)
        result, base = (self.polynomials.one, self.polynomials.zero), self._waves[Node(angle)]
        for bit in bin(int(abs(multiple) / step))[2:]:
            result = self._added(result, result)
            if bit == "1":
                result = self._added(result, base)
        return result if multiple > 0 else (result[0], -result[1])

    def _algebraic_wave(self, cosine: Expression, sine: Expression) -> Wave:
        first = self.algebraic_number(cosine) if cosine.has(pi) else self.read(cosine)
        if not sine.has(pi):
            return first, self.read(sine)
        if self.field_degree() <= 8:
            return first, self.algebraic_number(sine)
        second = self._new_root(sine, 2, self.tidy(self.polynomials.one - first * first), True)
        self.algebraic.append(self._free)
        return first, second

    def _new_wave(self, angle: Expression, family: Any, part: Expression) -> Wave:
        cosine, sine = SR(cos(angle)), SR(sin(angle))
        if family[0] == "turn":
            return self._algebraic_wave(cosine, sine)
        if not any(name_of(factor.operator()) in ("cos", "sin") for factor in factors_of(cosine)):
            # Sage has evaluated it, as it does cos(arctan(2)).
            return self.read(cosine), self.read(sine)
        is_doubtful = not self._is_alone(family, part)
        c = self.polynomials.gen(self._new(cosine, is_doubtful))
        return c, self._new_root(sine, 2, self.polynomials.one - c * c, is_doubtful)
