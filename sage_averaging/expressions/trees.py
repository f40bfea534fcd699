"""Walking and building symbolic expression trees, without Maxima."""

import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from sage.categories.number_fields import NumberFields
from sage.rings.rational_field import QQ
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

Expression = Any
ADD, MUL, POW = add_vararg, mul_vararg, operator.pow


class Node:
    """An expression as a dictionary key. Sage's ``==`` would try to prove an equation."""

    __slots__ = ("expression",)

    def __init__(self, expression: Expression) -> None:
        self.expression = expression

    def __hash__(self) -> int:
        try:
            return hash(self.expression)
        except (TypeError, RuntimeError):  # some wrapped numbers have no hash
            return 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self.expression.is_trivially_equal(other.expression)


def distinct(expressions: Iterable[Expression]) -> list[Expression]:
    """Drop repetitions, and keep the order."""
    return [node.expression for node in dict.fromkeys(map(Node, expressions))]


def name_of(op: Any) -> str:
    """Return the name of a function, or ``''`` for arithmetic and derivatives."""
    return op.name() if hasattr(op, "name") else ""


def rational_value(expression: Expression) -> Any:
    """Return the rational number that ``expression`` literally is, or ``None``."""
    if expression.is_numeric():
        value = expression.pyobject()
        if isinstance(value, int) or (hasattr(value, "parent") and _is_rational(value)):
            return QQ(value)
    return None


def _is_rational(value: Any) -> bool:
    parent = value.parent()
    return bool(QQ.has_coerce_map_from(parent) or (parent in NumberFields() and value in QQ))


def depends_on(expression: Expression, symbols: Iterable[Expression]) -> bool:
    return any(expression.has(symbol) for symbol in symbols)


def symbols_of(expressions: Iterable[Expression]) -> list[Expression]:
    """Return the symbols in ``expressions``, sorted by name."""
    found = {str(symbol): symbol for e in expressions for symbol in e.variables()}
    return [found[name] for name in sorted(found)]


def without(symbols: Iterable[Expression], excluded: Iterable[Expression]) -> list[Expression]:
    names = set(map(str, excluded))
    return [symbol for symbol in symbols if str(symbol) not in names]


def fresh_symbol(name: str, taken: Iterable[object]) -> Expression:
    """Return the symbol ``name``, or ``name_1``, ``name_2``, ... if that is taken."""
    names, candidate, count = set(map(str, taken)), name, 0
    while candidate in names:
        count += 1
        candidate = f"{name}_{count}"
    return SR.symbol(candidate)


def subexpressions(expression: Expression) -> Iterator[Expression]:
    """Yield every node that has operands, the inner ones first."""
    if expression.operator() is not None:
        for operand in expression.operands():
            yield from subexpressions(operand)
        yield expression


def rewritten(expression: Expression, rule: Callable[[Expression], Expression]) -> Expression:
    """Apply ``rule`` to every node, the inner ones first. It returns its argument to keep it."""
    op = expression.operator()
    if op is not None:
        old = expression.operands()
        new = [rewritten(operand, rule) for operand in old]
        if any(a is not b for a, b in zip(old, new)):
            expression = balanced_sum(new) if op is ADD else SR(op(*new))
    return rule(expression)


def balanced_sum(summands: Iterable[Any], zero: Any = None) -> Any:
    """Add in pairs, since each addition copies both sides."""
    level = list(summands)
    if not level:
        return SR.zero() if zero is None else zero
    while len(level) > 1:
        level = [*map(operator.add, level[::2], level[1::2]), *level[len(level) & ~1 :]]
    return level[0]


def long_sum(summands: Iterable[Expression]) -> Expression:
    """Add in one call to Sage, which sorts them once. For many short summands."""
    return SR.zero().add(*summands)


def summands_of(expression: Expression) -> list[Expression]:
    return expression.operands() if expression.operator() is ADD else [expression]


def factors_of(expression: Expression) -> list[Expression]:
    return expression.operands() if expression.operator() is MUL else [expression]
