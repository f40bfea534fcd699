"""Everything that averaging computes from one equation, on demand."""

from collections.abc import Callable
from functools import cache, cached_property, partial
from math import factorial
from typing import Any, NamedTuple

from ..algebra.harmonics import ONE
from ..algebra.polynomials import Poly
from ..algebra.series import SeriesRing
from .bell import Bell
from .carried_field import CarriedField
from .direct_gauge import Stroboscopic, ZeroMean
from .equation import Equation, Field, Vector
from .folded_transport import folded_rule, folding_pays
from .lie_series import LieSeries, Logarithm
from .near_identity import Expansion, Substitution, pushed_forward, remembered
from .rotating import Rotating, rotating
from .terms import Algorithm, Kind, Term
from .transport import Transport
from .transport_rule import Rule, averaged_reading, melnikov_reading

_CARRYING_FACTOR = 10


class Gauge(NamedTuple):
    """An averaged field, and on each leg the transformation x = U(t, xi) and its inverse."""

    field: Expansion
    transformation: list[Expansion]
    inverse: list[Expansion]


class Averaging:
    """The recursions at work on one :class:`Equation`, with answers in its polynomials and time.

    ``report(order, terms)`` is told of finished orders.
    """

    def __init__(self, equation: Equation, report: Callable[[int, int], None]) -> None:
        self.equation, self._ring, self._report = equation, equation.ring, report
        self._carried: CarriedField | None = None
        self._high_orders: dict[int, Vector] = {}
        self._logarithm = Logarithm(self._ring, self.melnikov, equation.inverse_period)

    @property
    def leading(self) -> "Averaging":
        """The one whose transport does the work, and whose state is shared and saved."""
        return self

    @cached_property
    def _acting(self) -> SeriesRing:
        """In a periodic formula the period does not occur, so its relations can be left out."""
        equation = self.equation
        if not equation.is_fourier:
            return self._ring
        polys = [c for series in equation.legs[0].rhs.all_series() for c in series.values()]
        coefficients = self._ring.coefficients.acting_on(polys + equation.coordinates)
        return SeriesRing(coefficients, self._ring.dimension)

    @property
    def is_folded(self) -> bool:
        return self.equation.is_fourier and folding_pays(self._acting)

    @cached_property
    def _rotating(self) -> Rotating | None:
        rhs, start = self.equation.legs[0].rhs, self.equation.coordinates
        return rotating(self._acting, start, rhs) if self.equation.is_fourier else None

    @cached_property
    def _flow(self) -> LieSeries:
        return LieSeries(self._acting, self.averaged)

    @cached_property
    def transport(self) -> Transport:
        return Transport(self._rule())

    def _rule(self) -> Rule:
        ring, equation, start = self._acting, self.equation, self.equation.coordinates
        if self.is_folded:
            return folded_rule(ring, start, equation.legs[0].rhs)
        if self._rotating is not None:
            return self._rotating.rule()
        if equation.is_fourier:
            return Rule(ring, start, equation.legs, averaged_reading(ring))
        # Reading ahead takes the ends of the legs to be constants.
        legs, is_fixed = equation.backward_legs(), not equation.has_moving_ends
        return Rule(ring, start, legs, melnikov_reading(ring), may_read_ahead=is_fixed)

    def averaged(self, order: int) -> Vector:
        if not self.equation.is_fourier:
            return self._logarithm.term(order)
        if order in self.transport.orders_read() or not self._carrying_pays(order):
            return self.transport.read(order, self._report)
        assert self._carried is not None
        if order not in self._high_orders:
            self._high_orders[order] = [self._carried.averaged(order, self._report)]
        return self._high_orders[order]

    def _carrying_pays(self, order: int) -> bool:
        """It does far beyond the first order that is not zero, which it starts from."""
        if self._carried is None and self.is_folded:
            for first in range(1, order // _CARRYING_FACTOR + 1):
                if leading := self.transport.read(first, self._report)[0]:
                    rhs = self.equation.legs[0].rhs
                    self._carried = CarriedField(self._acting, rhs, first, leading)
                    break
        return self._carried is not None

    def melnikov(self, order: int) -> Vector:
        if self.equation.is_fourier:
            self.averaged(order)
            return self._flow.map_term(order, self.equation.period)
        return self.transport.read(order, self._report)

    def term(self, term: Term) -> Vector:
        is_rate = term.kind is Kind.AVERAGED
        if term.algorithm is Algorithm.BELL:
            return (self._bell.averaged if is_rate else self._bell.melnikov)(
                term.order, self._report
            )
        return self.averaged(term.order) if is_rate else self.melnikov(term.order)

    def finished_terms(self) -> list[Term]:
        """Return those that need no further work."""
        read = self.transport.orders_read()
        if self.equation.is_fourier:
            carried = range(len(read) + 1, 1 + (self._carried.last_order() if self._carried else 0))
            return [Term(Kind.AVERAGED, i) for i in [*read, *carried]]
        logarithms = [Term(Kind.AVERAGED, i) for i in self._logarithm.known_orders()]
        return [Term(Kind.MELNIKOV, i) for i in read] + logarithms

    def route(self) -> str:
        """Name the ring that transport works in. Without python-flint it is the plain one."""
        return "folded" if self.is_folded else "rotating" if self._rotating else "plain"

    def packed(self) -> dict[str, Any]:
        """Return, as plain data, what the next order of f or g starts from."""
        pack, transport = self._ring.polynomials.packed, self.transport
        return {
            "readings": {
                i: list(map(pack, transport.read(i, self._report))) for i in transport.orders_read()
            },
            "transport": transport.packed(),
            "route": self.route(),
            "carried": self._carried and self._carried.packed(),
        }

    def resume(self, packed: dict[str, Any], moved: Callable[[Poly], Poly] | None) -> None:
        """Go on from a packed state. ``moved`` renumbers its generators, if that is needed."""
        unpack, readings = self._ring.polynomials.unpacked, packed["readings"].items()
        move = moved or (lambda p: p)
        self.transport.take_readings({i: [move(unpack(p)) for p in v].copy for i, v in readings})
        if packed["route"] == self.route() and not (moved and self._rotating):
            # A folded ring has its own two generators, whatever the plain ring's numbers are.
            self.transport.resume(packed["transport"], (lambda p: p) if self.is_folded else move)
            if packed["carried"] and self._carrying_pays(_CARRYING_FACTOR * len(readings)):
                assert self._carried is not None
                self._carried.resume(packed["carried"])

    @cached_property
    def _bell(self) -> Bell:
        self._check_fixed_ends("algorithm='bell'", "the default algorithm")
        return Bell(self.equation)

    def _check_fixed_ends(self, what: str, instead: str) -> None:
        if self.equation.has_moving_ends:
            raise NotImplementedError(
                f"{what} lacks the jump terms of switching times that depend on the state; use "
                f"{instead}"
            )

    @cached_property
    def _psi(self) -> list[Expansion]:
        """On each leg, the map from x at time t to the initial condition."""
        ring, equation = self._ring, self.equation
        nothing = ring.polynomials.zero
        rule = Rule(ring, equation.coordinates, equation.legs, lambda leg, psi: nothing)
        forward = Transport(rule, keep_all=True)

        def on_leg(leg: int) -> Expansion:
            return lambda order: forward.psi(order, self._report)[leg]

        return [on_leg(leg) for leg in range(len(equation.legs))]

    @cached_property
    def solution(self) -> list[Expansion]:
        """On each leg, the map from the initial condition to x at time t."""
        return [Substitution(self._ring, psi).inverse() for psi in self._psi]

    def solution_term(self, order: int) -> list[Field]:
        """Return y_order on each leg."""
        return [self._with_factorial(solution(order), order) for solution in self.solution]

    def averaged_solution_term(self, order: int) -> Field:
        return self._with_factorial(self._flow.flow_term(order), order)

    def _with_factorial(self, field: Field, order: int) -> Field:
        return [self._ring.scaled(series, factorial(order)) for series in field]

    def constant(self, vector: Vector) -> Field:
        return [self._ring.constant(p) for p in vector]

    def _to_averaged(self, psi: Expansion) -> Expansion:
        """Return V = U^-1, which is psi followed by the averaged flow."""
        if self.equation.is_fourier:
            return remembered(
                lambda n: [{key: c for key, c in s.items() if not key[0]} for s in psi(n)]
            )
        return Substitution(self._ring, psi).composed(
            lambda n: self._flow.flow_term(n) if n else psi(0)
        )

    @cached_property
    def stroboscopic(self) -> Gauge:
        inverses = [self._to_averaged(psi) for psi in self._psi]
        forward = [Substitution(self._ring, inverse).inverse() for inverse in inverses]
        if (frame := self._rotating) is not None:
            direct = Stroboscopic(frame, self._direct)
            forward = [cache(lambda n: frame.real_field(partial(direct.transformation, n)))]
        return Gauge(lambda n: self.constant(self.averaged(n)), forward, inverses)

    @cached_property
    def _direct(self) -> ZeroMean:
        assert self._rotating is not None
        return ZeroMean(self._rotating)

    def _mean(self, by_leg: list[Field]) -> Field:
        ring, equation = self._ring, self.equation
        if equation.is_fourier:
            return [{ONE: s[ONE]} if ONE in s else {} for s in by_leg[0]]
        integrals = [
            ring.polynomials.sum(
                ring.at(ring.integral(series, leg.start), leg.end)
                for leg, series in zip(equation.legs, component)
            )
            for component in zip(*by_leg)
        ]
        return self.constant([ring.reduce(p * equation.inverse_period) for p in integrals])

    @cached_property
    def zero_mean(self) -> Gauge:
        """The gauge whose variable is the mean of U over a period."""
        self._check_fixed_ends("the gauge 'zero_mean'", "the gauge 'stroboscopic'")
        ring, old = self._ring, self.stroboscopic
        mean = remembered(lambda n: self._mean([u(n) for u in old.transformation]))
        inverses = [Substitution(ring, inverse).composed(mean) for inverse in old.inverse]
        if (frame := self._rotating) is not None:
            step = self._direct.step
            return Gauge(
                cache(lambda n: self.constant(frame.real_rates(step(n).field))),
                [cache(lambda n: frame.real_field(lambda c: step(n).transformation[c]))],
                inverses,
            )
        from_mean = Substitution(ring, Substitution(ring, mean).inverse())
        return Gauge(
            from_mean.composed(pushed_forward(ring, mean, old.field)),
            [from_mean.composed(u) for u in old.transformation],
            inverses,
        )
