"""Signs of expressions in which some symbols are known to be positive."""

from collections.abc import Collection
from math import prod

from sage.functions.min_max import max_symbolic
from sage.symbolic.ring import SR

from .balls import is_provably_not_real, sign_of_number
from .tower import Tower, is_zero, tidy, with_tower
from .trees import ADD, MUL, POW, Expression, name_of, rational_value, rewritten, symbols_of

SWITCHES = ("abs", "sgn", "heaviside", "unit_step", "max", "min")


def definite_sign(expression: Expression, positive: Collection[str] | None = None) -> int | None:
    """Return the sign if it is evident, else ``None``. By default all symbols are positive."""
    expression = tidy(expression)
    if expression.is_trivial_zero():
        return 0
    return _sign(expression, positive)


def _sign(expression: Expression, positive: Collection[str] | None) -> int | None:
    if not expression.variables():
        return sign_of_number(expression)
    op, operands = expression.operator(), expression.operands()
    if op is None:
        return 1 if positive is None or str(expression) in positive else None
    signs = [_sign(operand, positive) for operand in operands]
    if op is ADD:
        return signs[0] if len(set(signs)) == 1 else None
    if op is MUL:
        return prod(sign or 0 for sign in signs) or None
    exponent = rational_value(operands[1]) if op is POW else None
    if exponent is not None and signs[0] and (signs[0] > 0 or exponent.denominator() == 1):
        return -1 if signs[0] < 0 and exponent.numerator() % 2 else 1
    return 1 if name_of(op) == "exp" and not is_provably_not_real(operands[0]) else None


def compare(first: Expression, second: Expression) -> int | None:
    """Return the sign of ``first - second``, taking symbols as positive, or ``None``."""
    difference = first - second
    if not difference.variables() and (sign := sign_of_number(difference)):
        return sign
    return 0 if is_zero(difference) else definite_sign(difference)


def factored(expression: Expression) -> list[tuple[Expression, int]]:
    """Return a rational number and the irreducible factors, with their integer powers."""

    def factor(tower: Tower) -> list[tuple[Expression, int]]:
        ring = tower.polynomials
        rest, denominator = tower.coefficients.fraction(tower.read(expression))
        found = [(tower.generators[index].inverse_of, -power) for index, power in denominator]
        for p, power in ring.factors(rest) if ring.used(rest) else []:
            p = p * ring.constant(ring.terms(p)[0][1].sign() / tower.content(p))
            rest = ring.quotient(rest, p**power)
            found.append((p, power))
        return [(tower.expression(p), power) for p, power in [(rest, 1), *found]]

    return with_tower([expression], factor)


def positive_part(
    expression: Expression, positive: Collection[str]
) -> list[tuple[Expression, int]]:
    """Return the factors of ``expression`` that are positive because of those symbols."""
    return [
        (factor, power)
        for factor, power in factored(expression)
        if factor.variables() and _sign(factor, positive) == 1
    ]


def with_positive_factors_out(expression: Expression, positive: Collection[str]) -> Expression:
    """Move positive factors out of roots and switching functions: abs(r cos t) = r abs(cos t)."""

    def pull(node: Expression) -> Expression:
        op, operands = node.operator(), node.operands()
        name = name_of(op)
        is_root = op is POW and (e := rational_value(operands[1])) is not None and e.denom() > 1
        if not (is_root or name in SWITCHES):
            return node
        if name in ("max", "min") and len(operands) > 2:
            return pull(op(pull(op(*operands[1:])), operands[0]))
        argument = operands[0] - operands[1] if name in ("max", "min") else operands[0]
        if not any(str(symbol) in positive for symbol in symbols_of([argument])):
            return node
        factors = positive_part(argument, positive)
        if not factors:
            return node
        scale = prod(factor**power for factor, power in factors)
        rest = tidy(argument / scale)
        if is_root:
            powers = [factor ** (power * operands[1]) for factor, power in factors]
            return prod(powers) * rest ** operands[1]
        if name in ("max", "min"):
            side = 1 if name == "max" else -1
            return operands[1] + side * scale * max_symbolic(side * rest, 0)
        return scale * abs(rest) if name == "abs" else SR(op(rest))

    return rewritten(expression, pull)
