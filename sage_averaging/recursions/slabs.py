"""A share of the transport recursion that needs nothing from the other shares.

Give some parameters a weight. A term of psi then lies in a layer, its weighted degree, which can
only rise from one order to the next, and by a bounded step. So a range of layers, a slab, depends
on a cone of the earlier orders that is only a little wider. From there on it is carried alone, and
widens again. The recursion is linear, so the readings of all slabs add up.
"""

from collections import defaultdict
from collections.abc import Collection
from functools import cache, partial
from typing import NamedTuple

from ..algebra.polynomials import Monomial, Poly
from .equation import Vector
from .operators import Operator
from .transport_rule import Psi, Rule, Source

Grading = dict[int, int]
"""The weights of some generators. Any choice gives the same sum; it decides only the speed."""


class Slab(NamedTuple):
    """The layers from ``start`` to before ``end`` of the order ``waist``."""

    grading: Grading
    start: int
    end: int | None
    """The highest slab has none."""
    waist: int

    def owns(self, order: int, layer: int) -> bool:
        """The bounds shrink with the order, so that the earlier orders are shared evenly too."""
        if not order:
            return not self.start
        is_below_end = self.end is None or layer * self.waist < self.end * order
        return is_below_end and layer * self.waist >= self.start * order

    def block(self, order: int, layer: int, step: int) -> int | None:
        """Return the layer that stands for this one, or ``None`` if the slab does not need it.

        Layers rise by at most ``step`` an order. Those that are sure to stay inside are one block.
        """
        highest = layer + step * (self.waist - order)
        if highest < self.start or (self.end is not None and layer >= self.end):
            return None
        is_inside = layer >= self.start and (self.end is None or highest < self.end)
        return self.start if is_inside else layer


def layer_of(monomial: Monomial, grading: Grading) -> int:
    return sum(grading.get(index, 0) * exponent for index, exponent in monomial)


def monomials_by_order(rule: Rule) -> dict[int, set[Monomial]]:
    """Return those of the right-hand side."""
    found: dict[int, set[Monomial]] = {}
    for by_gap in rule.operators:
        for gap, operator in by_gap.items():
            terms = [term for c in operator.polys() for term in rule.ring.polynomials.terms(c)]
            found.setdefault(gap, set()).update(monomial for monomial, _ in terms)
    return found


def rises_of(monomials: dict[int, set[Monomial]], grading: Grading) -> dict[int, set[int]]:
    """Return how far the monomials of each order raise the layer.

    A rise of 0 is always there. Modulo p, layer 0 then meets each division that must be refused.
    """
    return {gap: {0, *(layer_of(m, grading) for m in found)} for gap, found in monomials.items()}


def step_of(rises: dict[int, set[int]]) -> int:
    return max((-(-max(found) // gap) for gap, found in rises.items()), default=0)


def read_slab(rule: Rule, slab: Slab, orders: Collection[int]) -> dict[int, Vector]:
    """Return this slab's summands of the readings of ``orders``."""
    rises = rises_of(monomials_by_order(rule), slab.grading)
    step = step_of(rises)
    operators = cache(partial(_operators, rule, slab.grading))
    psi, readings = {0: {0: rule.identity()}}, {}

    def sources(order: int) -> dict[int, list[Source]]:
        by_block = defaultdict(list)
        for gap, found in rises.items():
            for layer, earlier in psi.get(order - gap, {}).items():
                targets = {rise: slab.block(order, layer + rise, step) for rise in found}
                for block in {block for block in targets.values() if block is not None}:
                    taken = frozenset(rise for rise in found if targets[rise] == block)
                    by_block[block].append(Source(earlier, operators(gap, taken)))
        return by_block

    def owned(order: int) -> list[Psi]:
        return [terms for layer, terms in psi[order].items() if slab.owns(order, layer)]

    for i in range(1, slab.waist + 1):
        psi[i] = {block: rule.built(found)[0] for block, found in sources(i).items()}
        psi.pop(i - rule.reach(), None)
        if i in orders:
            readings[i] = rule.read(*owned(i))
    mine = {i: _joined(rule, owned(i)) for i in psi}
    psi.clear()
    for i in range(slab.waist + 1, max(orders) + 1):
        if rule.reads_ahead and i == max(orders):
            readings[i] = rule.read_ahead(rule.sources(mine, i))
        else:
            mine[i] = rule.built(rule.sources(mine, i))[0]
            mine.pop(i - rule.reach(), None)
            readings[i] = rule.read(mine[i])
    return {i: readings[i] for i in orders}


def _operators(
    rule: Rule, grading: Grading, gap: int, rises: Collection[int]
) -> list[Operator | None]:
    """Return, on each leg, the terms of one order that raise the layer by one of ``rises``."""
    ring = rule.ring

    def taken(c: Poly) -> Poly:
        terms = ring.polynomials.terms(c)
        return ring.polynomials.from_terms([t for t in terms if layer_of(t[0], grading) in rises])

    def part(operator: Operator) -> Operator:
        directions = [(derive, ring.map(taken, factor)) for derive, factor in operator.directions]
        return Operator([d for d in directions if d[1]], ring.map(taken, operator.denominator))

    return [part(by_gap[gap]) if gap in by_gap else None for by_gap in rule.operators]


def _joined(rule: Rule, blocks: list[Psi]) -> Psi:
    return [
        [rule.ring.sum(psi[leg][c] for psi in blocks) for c in range(len(rule.start))]
        for leg in range(len(rule.legs))
    ]
