"""A periodic system in symbolic form, checked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from sage.symbolic.ring import SR

from ..errors import NotPeriodicError
from ..expressions.base_rings import BaseRing
from ..expressions.frequencies import Frequencies, common_unit
from ..expressions.generators import UndecidedError
from ..expressions.periods import check_period_value, find_period
from ..expressions.signs import compare, definite_sign
from ..expressions.switching import Piece, check_smooth, has_switches, split_at_switches
from ..expressions.tower import is_zero, tidy
from ..expressions.trees import Expression, depends_on, symbols_of, without


class Origin(NamedTuple):
    """The equation that a standard form came from."""

    variables: tuple[Expression, ...]
    coordinates: tuple[Expression, ...]
    """Those variables in terms of the new ones."""
    clock: Expression | None
    """Where the time is an angle, the original time per unit angle."""
    positive: tuple[Expression, ...]
    """What was taken to be positive."""


@dataclass(frozen=True, eq=False)
class Problem:
    variables: tuple[Expression, ...]
    time: Expression
    epsilon: Expression
    given: tuple[Piece, ...]
    """From time 0 to the period."""
    is_one_formula: bool
    """Whether the one given piece is periodic by itself."""
    is_scalar: bool
    base_ring: Any
    origin: Origin | None = None

    @property
    def period(self) -> Expression:
        return self.given[-1].end

    @property
    def is_radial(self) -> bool:
        """Whether the first variable is a radius, and the time its angle."""
        return self.origin is not None and self.origin.clock is not None

    @cached_property
    def pieces(self) -> list[Piece]:
        """The pieces on which the right-hand side is smooth."""
        return [part for piece in self.given for part in split_at_switches(piece, self.time)]

    @cached_property
    def is_smooth(self) -> bool:
        return self.is_one_formula and not has_switches(self.given[0].rhs, self.time)

    @cached_property
    def unit(self) -> Expression:
        """The frequency that the others are multiples of."""
        scanner = Frequencies(self.time, [*self.variables, self.epsilon])
        rhs = [component for piece in self.pieces for component in piece.rhs]
        unit, others = common_unit(scanner.of_waves(rhs))
        return common_unit(scanner.of_waves(list(map(tidy, rhs))))[0] if others else unit

    @cached_property
    def expressions(self) -> list[Expression]:
        return [e for piece in self.given for e in (piece.end, *piece.rhs)]

    @cached_property
    def parameters(self) -> tuple[Expression, ...]:
        symbols = symbols_of([*self.expressions, *(self.origin.coordinates if self.origin else ())])
        return tuple(without(symbols, [*self.variables, self.time, self.epsilon]))

    @cached_property
    def base(self) -> BaseRing | None:
        return None if self.base_ring is None else BaseRing(self.base_ring)

    @cached_property
    def positive_names(self) -> set[str]:
        """The symbols that are positive because the period or a frequency is."""
        found = [self.period, *(self.origin.positive if self.origin else ())]
        names = set()
        for e in (e for e in found if len(e.variables()) == 1 and definite_sign(e) == 1):
            (symbol,) = e.variables()
            mirrored = e.subs({symbol: -symbol})
            if -1 in (definite_sign(mirrored), definite_sign(mirrored**2)):
                names.add(str(symbol))
        return names

    def same_equation(self, other: "Problem") -> bool:
        if self.signature() != other.signature() or len(self.pieces) != len(other.pieces):
            return False
        try:
            return all(
                is_zero(a - b)
                for mine, theirs in zip(self.pieces, other.pieces)
                for a, b in zip((mine.end, *mine.rhs), (theirs.end, *theirs.rhs))
            )
        except UndecidedError:
            return False

    def signature(self) -> tuple[Any, ...]:
        """Return something hashable that equal problems share."""
        names = tuple(map(str, (*self.variables, self.time, self.epsilon)))
        return names, self.is_scalar, None if self.base is None else self.base.ring

    def checked(self) -> "Problem":
        """Return the problem, after checking all that needs no expansion."""
        state = [*self.variables, self.epsilon]
        for piece in self.given:
            check_smooth(piece.rhs, self.variables, self.time, self.epsilon)
            if depends_on(piece.end, [*state, self.time]):
                raise NotPeriodicError(
                    f"the switching time {piece.end} is not constant. Switching that depends on "
                    "the state or on eps needs jump terms that these formulas lack"
                )
        for symbol in [*state, self.time] if self.base else []:
            assert self.base is not None
            is_free = self.base.ground.is_exact() and str(symbol) not in self.base.bound
            if str(symbol) in self.base.named and (symbol is self.time or not is_free):
                raise ValueError(
                    f"{symbol} is also a generator of {self.base.ring}; rename one of them"
                )
        return self

    def substituted(self, values: dict[Expression, Expression]) -> "Problem":
        """Return the problem with ``values`` for parameters."""

        def new(expressions: Sequence[Expression]) -> tuple[Expression, ...]:
            try:
                return tuple(SR(e.subs(values)) for e in expressions)
            except ValueError as error:
                raise ZeroDivisionError(f"the system is undefined at {values}: {error}") from None

        origin = self.origin
        if origin is not None:
            for before, after in zip(origin.positive, new(origin.positive)):
                if definite_sign(after) != 1 and (not after.variables() or definite_sign(after)):
                    raise ValueError(
                        f"the standard form was derived for {before} > 0, which becomes {after}; "
                        "substitute in the original equation instead"
                    )
            clock = None if origin.clock is None else new([origin.clock])[0]
            origin = Origin(origin.variables, new(origin.coordinates), clock, new(origin.positive))
        pieces = [Piece(new([start])[0], new([end])[0], new(rhs)) for start, end, rhs in self.given]
        if not self.is_one_formula:
            return replace(self, given=in_sequence(pieces), origin=origin).checked()
        _, period, rhs = pieces[0]
        given = one_formula(rhs, self.variables, self.time, self.epsilon, period)
        return replace(self, given=given, origin=origin).checked()


def one_formula(
    rhs: tuple[Expression, ...],
    variables: tuple[Expression, ...],
    time: Expression,
    eps: Expression,
    period: Expression | None,
) -> tuple[Piece, ...]:
    """Return a periodic right-hand side as a single piece."""
    check_smooth(rhs, variables, time, eps)
    return (Piece(SR.zero(), find_period(rhs, time, [*variables, eps], period), rhs),)


def in_sequence(pieces: Sequence[Piece]) -> tuple[Piece, ...]:
    """Return the pieces in order from time 0, if they fit together."""
    waiting = []
    for piece in pieces:
        sign = compare(piece.end, piece.start)
        if sign == -1:
            raise ValueError(f"the piece from {piece.start} to {piece.end} runs backwards")
        if sign != 0:
            waiting.append(piece)
    if not waiting:
        raise ValueError("there must be at least one piece of positive length")
    ordered, now = [], SR.zero()
    while waiting:
        following = [n for n, piece in enumerate(waiting) if is_zero(piece.start - now)]
        if len(following) != 1:
            raise ValueError(_misfit(waiting, len(following), now))
        piece = waiting.pop(following[0])
        ordered.append(Piece(now, tidy(piece.end), piece.rhs))
        now = ordered[-1].end
    check_period_value(now, [])
    return tuple(ordered)


def _misfit(waiting: list[Piece], count: int, now: Expression) -> str:
    signs = [compare(piece.start, now) for piece in waiting]
    fault = (
        "an overlap" if count or -1 in signs else "a gap" if all(signs) else "a gap or an overlap"
    )
    if now.is_trivial_zero() and not count:
        fault = "no piece that starts" if -1 in signs else fault
    return (
        f"there is {fault} at time {now}: the pieces must cover one period from time 0, "
        "each starting where another ends"
    )
