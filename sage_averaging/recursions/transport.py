"""The transport recursion, order by order, with the orders that it still needs."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

from ..algebra.polynomials import Poly
from .equation import Vector
from .transport_rule import Psi, Rule

Deferred = Callable[[], Vector]


class _State(NamedTuple):
    """Replaced whole after each order, so that an interrupt leaves the previous one intact."""

    order: int
    psi: dict[int, Psi]
    rates: Psi | None
    """The time derivatives of the last order."""
    readings: dict[int, Deferred]


class Transport:
    """Follows a ``rule``, and keeps its readings."""

    def __init__(self, rule: Rule, keep_all: bool = False) -> None:
        self.rule, self._keeps_all = rule, keep_all
        self._state = _State(0, {0: rule.identity()}, None, {})

    def orders_read(self) -> list[int]:
        return sorted(self._state.readings)

    def last_built(self) -> tuple[int, Psi]:
        return self._state.order, self._state.psi[self._state.order]

    def read(self, order: int, report: Callable[[int, int], None]) -> Vector:
        """Return the reading of psi_order, summed over the legs."""
        while order not in (state := self._state).readings:
            if self.rule.reads_ahead and state.order == order - 1:
                reading = self.rule.read_ahead(self.rule.sources(state.psi, order))
                self.take_readings({order: reading.copy})
            else:
                self._advance(report)
        return state.readings[order]()

    def psi(self, order: int, report: Callable[[int, int], None]) -> Psi:
        """Return psi_order. Unless all orders are kept, it must not lie before the last."""
        while self._state.order < order:
            self._advance(report)
        return self._state.psi[order]

    def take_readings(self, readings: Mapping[int, Deferred]) -> None:
        """Keep further readings. Each is called for when it is first needed."""
        deferred: dict[int, Deferred] = {i: cache(vector) for i, vector in readings.items()}
        self._state = self._state._replace(readings=deferred | self._state.readings)

    def packed(self) -> Any:
        """Return the state but for the readings, as plain data."""
        order, psi, _, _ = self._state
        pack = self.rule.ring.polynomials.packed
        return order, {j: _each(pack, legs) for j, legs in psi.items()}

    def resume(self, packed: Any, moved: Callable[[Poly], Poly]) -> None:
        """Go on from a packed state, whose polynomials are ``moved`` to these generators."""
        unpack = self.rule.ring.polynomials.unpacked
        psi = {j: _each(lambda c: moved(unpack(c)), legs) for j, legs in packed[1].items()}
        self._state = self._state._replace(order=packed[0], psi=psi, rates=None)

    def _advance(self, report: Callable[[int, int], None]) -> None:
        rule, state = self.rule, self._state
        order = state.order + 1
        psi, rates = rule.built(rule.sources(state.psi, order, state.rates))
        readings = state.readings
        if order not in readings:
            readings = readings | {order: rule.read(psi).copy}
        oldest = 0 if self._keeps_all else order + 1 - rule.reach()
        kept = {j: value for j, value in state.psi.items() if j >= oldest} | {order: psi}
        # Reading ahead needs no rates, and they would double the memory of the largest order.
        needs_rates = not rule.reads_ahead and any(leg.rhs.denominators for leg in rule.legs)
        self._state = _State(order, kept, rates if needs_rates else None, readings)
        report(order, rule.size(psi))


def _each(change: Callable[[Any], Any], legs: Psi) -> Psi:
    return [[{key: change(c) for key, c in series.items()} for series in leg] for leg in legs]
