"""Expressions compiled once, to be evaluated in any arithmetic: balls, arrays, series, ..."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import reduce
from operator import add, mul
from typing import Any

from .trees import ADD, MUL, POW, Expression, Node, depends_on, rational_value


class Arithmetic(ABC):
    """The operations on values other than ``+``, ``-`` and ``*``."""

    @abstractmethod
    def constant(self, expression: Expression) -> Any:
        """Return the value of an expression that is free of the inputs."""

    @abstractmethod
    def power(self, base: Any, exponent: Any) -> Any:
        """Return the principal value of a rational power."""

    @abstractmethod
    def function(self, op: Any, arguments: list[Any]) -> Any:
        """Apply a symbolic function, or ``pow`` with an exponent that is not rational."""

    def is_zero(self, value: Any) -> bool:
        """Whether ``value`` is known to be exactly zero."""
        return False

    def tidy(self, value: Any) -> Any:
        return value


class Program:
    """Straight-line code for ``expressions``, in which a repeated part is computed once."""

    def __init__(self, expressions: Sequence[Expression], inputs: Sequence[Expression]) -> None:
        self._inputs = list(inputs)
        self._slots = {Node(symbol): n for n, symbol in enumerate(inputs)}
        self._steps: list[tuple[Any, Any]] = []
        self._outputs = [self._slot(expression) for expression in expressions]

    def _slot(self, expression: Expression) -> int:
        node = Node(expression)
        slot = self._slots.get(node)
        if slot is None:
            self._steps.append(self._step(expression))
            slot = self._slots[node] = len(self._inputs) + len(self._steps) - 1
        return slot

    def _step(self, expression: Expression) -> tuple[Any, Any]:
        if not depends_on(expression, self._inputs):
            return "constant", expression
        op, operands = expression.operator(), expression.operands()
        if op is POW and (exponent := rational_value(operands[1])) is not None:
            return "power", (self._slot(operands[0]), exponent)
        if op is ADD or op is MUL:
            # Constants come first, so that they are combined before they meet a large value.
            operands.sort(key=lambda operand: depends_on(operand, self._inputs))
        return op, [self._slot(operand) for operand in operands]

    def run(self, arithmetic: Arithmetic, inputs: Sequence[Any]) -> list[Any]:
        values = list(inputs)
        for op, operands in self._steps:
            if op is ADD or op is MUL:
                value = reduce(add if op is ADD else mul, [values[n] for n in operands])
            elif not isinstance(op, str):
                value = arithmetic.function(op, [values[n] for n in operands])
            elif op == "constant":
                value = arithmetic.constant(operands)
            else:
                value = arithmetic.power(values[operands[0]], operands[1])
            values.append(value)
        return [values[n] for n in self._outputs]
