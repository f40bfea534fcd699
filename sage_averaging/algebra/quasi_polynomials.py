"""Quasi-polynomials as a Sage ring. Saved elements name this module, so it must not move."""

from collections.abc import Iterable
from math import factorial
from typing import Any

from sage.categories.commutative_algebras import CommutativeAlgebras
from sage.categories.commutative_rings import CommutativeRings
from sage.categories.functor import Functor
from sage.categories.pushout import ConstructionFunctor
from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.category_object import normalize_names
from sage.structure.element import CommutativeAlgebraElement
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE
from sage.structure.unique_representation import UniqueRepresentation
from sage.symbolic.ring import SR

from .harmonics import ONE, Key, antiderivative, derivative_of_key, product_of_waves


class QuasiPolynomial(CommutativeAlgebraElement):
    """
    An element of a :class:`QuasiPolynomialRing`.

    EXAMPLES::

        sage: from sage_averaging import QuasiPolynomialRing
        sage: Q = QuasiPolynomialRing(QQ)
        sage: Q.gen()*Q.sin(1)*Q.cos(2)
        -1/2*t*sin(t) + 1/2*t*sin(3*t)
    """

    def __init__(self, parent: "QuasiPolynomialRing", terms: Iterable[tuple[Key, Any]]) -> None:
        super().__init__(parent)
        total: dict[Key, Any] = {}
        for key, c in terms:
            total[key] = total[key] + c if key in total else c
        self._terms = {key: total[key] for key in sorted(total) if total[key]}

    def _with(self, terms: Iterable[tuple[Key, Any]]) -> "QuasiPolynomial":
        return type(self)(self.parent(), terms)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.parent(), (self.terms(),)

    def terms(self) -> dict[tuple[int, Any, str], Any]:
        """
        Return the coefficients of t^p cos(k t) and t^p sin(k t), by ``(p, k, 'cos' or 'sin')``.

        The ring turns such a dictionary back into an element.

        EXAMPLES::

            sage: from sage_averaging import QuasiPolynomialRing
            sage: Q = QuasiPolynomialRing(QQ)
            sage: (3*Q.gen()^2*Q.sin(5) + 1).terms()
            {(0, 0, 'cos'): 1, (2, 5, 'sin'): 3}
        """
        return {(p, k, ("cos", "sin")[s]): c for (p, k, s), c in self._terms.items()}

    def __bool__(self) -> bool:
        return bool(self._terms)

    def __hash__(self) -> int:
        if set(self._terms) <= {ONE}:
            return hash(self._terms.get(ONE, 0))
        return hash(tuple(self._terms.items()))

    def _richcmp_(self, other: "QuasiPolynomial", op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return (self._terms == other._terms) == (op == op_EQ)

    def _add_(self, other: "QuasiPolynomial") -> "QuasiPolynomial":
        return self._with([*self._terms.items(), *other._terms.items()])

    def _neg_(self) -> "QuasiPolynomial":
        return self._with((key, -c) for key, c in self._terms.items())

    def _lmul_(self, scalar: Any) -> "QuasiPolynomial":
        return self._with((key, c * scalar) for key, c in self._terms.items())

    _rmul_ = _lmul_

    def _mul_(self, other: "QuasiPolynomial") -> "QuasiPolynomial":
        whole, doubled = [], []
        for (p, k, s), a in self._terms.items():
            for (q, m, u), b in other._terms.items():
                if k and m:
                    waves = product_of_waves(k, s, m, u)
                    doubled += [((p + q, n, kind), sign * a * b) for n, kind, sign in waves]
                else:
                    whole.append(((p + q, k + m, s + u), a * b))
        if doubled:
            self._over(self.base_ring().zero(), 2)  # modulo 2 the terms could cancel unnoticed
        halves = [(key, self._over(c, 2)) for key, c in self._with(doubled)._terms.items()]
        return self._with(whole + halves)

    def _over(self, coefficient: Any, divisor: Any) -> Any:
        ring, divisor = self.base_ring(), QQ(divisor)
        try:
            return ring(coefficient * divisor.denominator() / ring(divisor.numerator()))
        except (ArithmeticError, TypeError, ValueError):
            raise ZeroDivisionError(f"cannot divide by {divisor} in {ring}") from None

    def _div_(self, other: "QuasiPolynomial") -> "QuasiPolynomial":
        if set(other._terms) != {ONE}:
            raise ZeroDivisionError(f"cannot divide by {other}: it is not a non-zero constant")
        ring, divisor = self.base_ring(), other._terms[ONE]
        return self._with((key, ring(c / divisor)) for key, c in self._terms.items())

    def __invert__(self) -> "QuasiPolynomial":
        return self.parent().one()._div_(self)

    def derivative(self) -> "QuasiPolynomial":
        """
        Return the derivative in time.

        EXAMPLES::

            sage: from sage_averaging import QuasiPolynomialRing
            sage: Q = QuasiPolynomialRing(QQ)
            sage: (Q.gen()^2*Q.cos(3)).derivative()
            2*t*cos(3*t) - 3*t^2*sin(3*t)
        """
        ring = self.base_ring()
        return self._with(
            (target, c * ring(factor if target[0] == key[0] else key[0]))
            for key, c in self._terms.items()
            for target, factor in derivative_of_key(key)
        )

    def integral(self) -> "QuasiPolynomial":
        """
        Return the integral from 0 to t.

        EXAMPLES::

            sage: from sage_averaging import QuasiPolynomialRing
            sage: Q = QuasiPolynomialRing(QQ)
            sage: (Q.gen()*Q.cos(1)).integral()
            -1 + cos(t) + t*sin(t)
        """
        ring, terms = self.base_ring(), []
        for (p, k, s), c in self._terms.items():
            basis = {(p, k, s): QQ(factorial(p))}
            for (q, m, u), weight in antiderivative(basis, lambda a, b: a / b):
                weight /= factorial(q)
                value = self._over(c * ring(weight.numerator()), weight.denominator())
                terms += [((q, m, u), value)] + ([] if q or u else [(ONE, -value)])
        return self._with(terms)

    def mean(self) -> Any:
        """
        Return the mean over a period, an element of the coefficient ring.

        An element with a power of t is not periodic, and raises ``ValueError``.

        EXAMPLES::

            sage: from sage_averaging import QuasiPolynomialRing
            sage: (QuasiPolynomialRing(QQ).sin(1)^4).mean()
            3/8
        """
        if any(p for p, _, _ in self._terms):
            raise ValueError(f"{self} is not periodic, so it has no mean")
        return self._terms.get(ONE, self.base_ring().zero())

    def _text(self, show: Any, times: str, brackets: str) -> str:
        time, parts = SR.symbol(self.parent().variable_name()), []
        for key, c in self._terms.items():
            coefficient, basis = str(show(c)), str(show(basis_function(key, time)))
            if key == ONE or coefficient in ("1", "-1"):
                parts.append(coefficient if key == ONE else coefficient[:-1] + basis)
            else:
                is_sum = " + " in coefficient or " - " in coefficient
                parts.append((brackets % coefficient if is_sum else coefficient) + times + basis)
        return " + ".join(parts).replace(" + -", " - ") or "0"

    def _repr_(self) -> str:
        return self._text(str, "*", "(%s)")

    def _latex_(self) -> str:
        return self._text(latex, r" \, ", r"\left(%s\right)")

    def _symbolic_(self, ring: Any) -> Any:
        time = SR.symbol(self.parent().variable_name())
        return ring(sum(SR(c) * basis_function(key, time) for key, c in self._terms.items()))


def basis_function(key: Key, time: Any) -> Any:
    """Return t^p cos(k t) or t^p sin(k t) as a symbolic expression."""
    p, k, s = key
    return time**p * ((k * time).sin() if s else (k * time).cos())


class QuasiPolynomialRing(UniqueRepresentation, Parent):
    """
    The ring of sums of a t^p cos(k t) and b t^p sin(k t), with a and b in ``A``.

    INPUT:

    - ``A`` -- a commutative ring; a product of two waves needs 1/2 in it
    - ``name`` -- the name of the time (default: ``'t'``)

    EXAMPLES::

        sage: from sage_averaging import PeriodicSystem, QuasiPolynomialRing
        sage: A.<x> = GF(101)[]
        sage: Q = QuasiPolynomialRing(A); Q
        Ring of quasi-polynomials in t over Univariate Polynomial Ring in x over Finite Field...
        sage: S = PeriodicSystem.from_terms([x*(1 - x) + Q.sin(1)], x, Q.gen())
        sage: S.stroboscopic_averaged_function(2)
        99*x + 1
    """

    Element = QuasiPolynomial

    @staticmethod
    def __classcall__(cls: Any, A: Any, name: Any = "t", names: Any = None) -> Any:
        if A not in CommutativeRings():
            raise TypeError(f"the coefficients must form a commutative ring, not {A!r}")
        (name,) = normalize_names(1, name if names is None else names)
        if A is not SR and name in getattr(A, "gens_dict_recursive", dict)():
            raise ValueError(f"{name} is already a generator of {A}; give the time another name")
        return super().__classcall__(cls, A, name)

    def __init__(self, A: Any, name: str = "t") -> None:
        Parent.__init__(self, base=A, names=(name,), category=CommutativeAlgebras(A))

    def _repr_(self) -> str:
        return f"Ring of quasi-polynomials in {self.variable_name()} over {self.base_ring()}"

    def _latex_(self) -> str:
        t = latex(SR.symbol(self.variable_name()))
        return rf"{latex(self.base_ring())}[{t}, \cos k {t}, \sin k {t}]"

    def _element_constructor_(self, value: Any) -> QuasiPolynomial:
        ring = self.base_ring()
        if isinstance(value, QuasiPolynomial):
            value = value.terms()
        if not isinstance(value, dict):
            value = {(0, 0, "cos"): value}
        terms = []
        for (p, k, kind), c in value.items():
            if kind not in ("cos", "sin") or p not in ZZ or p < 0:
                raise ValueError(f"({p}, {k}, {kind!r}) is not (power, frequency, 'cos' or 'sin')")
            k, s = QQ(k), int(kind == "sin")
            if k or not s:
                terms.append(((int(p), abs(k), s), -ring(c) if s and k < 0 else ring(c)))
        return self.element_class(self, terms)

    def _coerce_map_from_(self, other: Any) -> bool:
        if isinstance(other, QuasiPolynomialRing):
            if other.variable_name() != self.variable_name():
                return False
            other = other.base_ring()
        return bool(self.base_ring().has_coerce_map_from(other))

    def construction(self) -> tuple[Any, Any]:
        """
        Return the functor and ring that let Sage find a common parent.

        EXAMPLES::

            sage: from sage_averaging import QuasiPolynomialRing
            sage: (QuasiPolynomialRing(ZZ).cos(1) + polygen(QQ)/2).parent()
            Ring of quasi-polynomials in t over Univariate Polynomial Ring in x over Rational Field
        """
        return _QuasiPolynomialFunctor(self.variable_name()), self.base_ring()

    def _an_element_(self) -> QuasiPolynomial:
        return self({(1, 0, "cos"): 1, (0, 1, "sin"): 2 * self.base_ring().an_element()})

    def characteristic(self) -> Any:
        """
        Return the characteristic.

        EXAMPLES::

            sage: from sage_averaging import QuasiPolynomialRing
            sage: QuasiPolynomialRing(GF(7)).characteristic()
            7
        """
        return self.base_ring().characteristic()

    def is_field(self, proof: bool = True) -> bool:
        """
        Return ``False``, since t has no inverse.

        EXAMPLES::

            sage: from sage_averaging import QuasiPolynomialRing
            sage: QuasiPolynomialRing(QQ).is_field()
            False
        """
        return False

    def is_integral_domain(self, proof: bool = True) -> bool:
        """
        Return whether the ring has no zero divisors.

        EXAMPLES::

            sage: from sage_averaging import QuasiPolynomialRing
            sage: QuasiPolynomialRing(QQ).is_integral_domain()
            True
        """
        return bool(self.base_ring().is_integral_domain())

    def gen(self, index: int = 0) -> QuasiPolynomial:
        """
        Return the time.

        EXAMPLES::

            sage: from sage_averaging import QuasiPolynomialRing
            sage: Q.<s> = QuasiPolynomialRing(QQ)
            sage: Q.gen()^2
            s^2
        """
        if index:
            raise IndexError("the only generator is the time")
        return self({(1, 0, "cos"): 1})

    def _first_ngens(self, count: int) -> tuple[QuasiPolynomial, ...]:
        return tuple(self.gen(index) for index in range(count))

    def cos(self, k: Any = 1) -> QuasiPolynomial:
        """
        Return cos(k t), for a rational k.

        EXAMPLES::

            sage: from sage_averaging import QuasiPolynomialRing
            sage: QuasiPolynomialRing(QQ).cos(1)^2
            1/2 + 1/2*cos(2*t)
        """
        return self({(0, k, "cos"): 1})

    def sin(self, k: Any = 1) -> QuasiPolynomial:
        """
        Return sin(k t), for a rational k.

        EXAMPLES::

            sage: from sage_averaging import QuasiPolynomialRing
            sage: QuasiPolynomialRing(QQ).sin(-2)
            -sin(2*t)
        """
        return self({(0, k, "sin"): 1})


class _QuasiPolynomialFunctor(ConstructionFunctor):
    rank = 9.7  # after polynomials and before matrices

    def __init__(self, name: str) -> None:
        Functor.__init__(self, CommutativeRings(), CommutativeRings())
        self.name = name

    def _apply_functor(self, ring: Any) -> QuasiPolynomialRing:
        return QuasiPolynomialRing(ring, self.name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _QuasiPolynomialFunctor) and other.name == self.name

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.name)
