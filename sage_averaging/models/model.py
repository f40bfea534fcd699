"""A problem as an equation for the recursions, in the time in which its harmonics are integers."""

from collections.abc import Callable, Iterator
from math import inf
from typing import Any, NamedTuple

from sage.arith.misc import gcd
from sage.functions.trig import cos, sin
from sage.rings.rational_field import QQ

from ..algebra.coefficients import Coefficients
from ..algebra.ideals import Remainders
from ..algebra.polynomials import NotInvertibleError, Poly
from ..algebra.quasi_polynomials import basis_function
from ..algebra.series import Instant, SeriesRing
from ..errors import brief
from ..expressions.formula import Formula
from ..expressions.trees import Expression, Node, balanced_sum, depends_on, rational_value
from ..normal_form.expansion import Expansion, as_quotient, as_series, is_rational_in
from ..normal_form.tower import Tower, is_zero, with_tower
from ..recursions.averaging import Averaging
from ..recursions.equation import Equation, Field, Quotient, legs_in_turn
from ..recursions.with_followers import averaging_of
from ..time_dependence.periods import is_whole_turns
from ..time_dependence.time_series import TimeSeries
from .eliminated import unsupported
from .problem import Problem
from .reduction import invariant_manifold


class Engine(NamedTuple):
    """The recursions for a model, over the problem's base ring."""

    model: "Model"
    averaging: Averaging
    unit: Poly
    """The unit of frequency in that ring."""
    reduced: Callable[[Poly], Poly]
    """Takes the remainder modulo the relations of ``assuming``."""


class Model:
    """A :class:`Problem` translated from symbols to polynomials, good through order ``depth``."""

    def __init__(self, problem: Problem, depth: int) -> None:
        self.problem, self._depth = problem, depth
        self._relations = [] if problem.base is None else problem.base.relations()
        symbols = [*problem.variables, problem.time, problem.epsilon, *self._relations]
        with_tower([*problem.expressions, *problem.restriction.relations, *symbols], self._read)

    def _read(self, tower: Tower) -> None:
        problem = self.problem
        self.reach: float = inf
        """The highest order that this model is good for."""
        self.open_order: float = inf
        """The first order whose term is not a quasi-polynomial in time."""
        self.open_term: list[Expression] = []
        self._tower, self._time_series = tower, TimeSeries(tower, problem.time)
        self._quotients = [self._quotient(problem.with_eliminated(p.rhs)) for p in problem.pieces]
        if problem.eliminated is not None:
            self._eliminate()
        self._unit = tower.read(problem.unit)
        self._coordinates = [tower.read(x) for x in problem.variables]
        self._read_instants()
        self._side_relations = [tower.read(relation) for relation in self._relations]
        self._assumed = [tower.read(relation) for relation in problem.restriction.relations]
        is_first = self._depth == 1  # order 1 needs no derivative of the right-hand side
        needed = self._coordinates if is_first else list(self._polys())
        if not tower.differentiate(needed, problem.variables, self._depth) or is_first:
            self.reach = self._depth
        self._kept = tower.coefficients.closure(
            [*self._polys(), *self._side_relations, *self._assumed]
        )
        self.is_doubtful = not tower.doubtful.isdisjoint(self._kept)

    def _eliminate(self) -> None:
        """Replace the whole system by its restriction to the invariant manifold."""
        if self.open_order <= self._depth:
            term = brief(", ".join(map(str, self.open_term)))
            raise unsupported(f"the term of order {self.open_order}, which is {term}, is none")
        self.reach, self.open_order = self._depth, inf
        self._manifold = invariant_manifold(
            self._tower, self.problem, self._quotients[0], self._depth
        )
        self._quotients = [Quotient(self._manifold.field, {})]

    def manifold_term(self, order: int) -> list[Expression]:
        """Return the eps^order term of the eliminated variables."""
        return self._symbolic(self._manifold.graph[order])

    def reduced_term(self, order: int) -> list[Expression]:
        """Return F_order on the manifold."""
        return [self.problem.unit * e for e in self._symbolic(self._manifold.field[order])]

    def _symbolic(self, field: Field) -> list[Expression]:
        time = self.problem.unit * self.problem.time
        return [
            balanced_sum(self._tower.expression(c) * basis_function(key, time) for key, c in terms)
            for terms in (series.items() for series in field)
        ]

    def _quotient(self, components: tuple[Expression, ...]) -> Quotient:
        time, eps, unit = self.problem.time, self.problem.epsilon, self.problem.unit
        rhs = list(components)
        if rational_value(unit) != 1:
            rhs = [component.subs({time: time / unit}) / unit for component in rhs]
        is_rational = all(is_rational_in(component, eps) for component in rhs)
        if is_rational and (expansion := as_quotient(self._tower, rhs, eps)):
            denominators = {i: self._time_series.of(p) for i, p in expansion.denominators.items()}
            known = {i: series for i, series in denominators.items() if series is not None}
            if len(known) == len(denominators):
                return self._closed_part(expansion, known)
        self.reach = self._depth
        return self._closed_part(as_series(self._tower, rhs, eps, self._depth), {})

    def _closed_part(self, expansion: Expansion, denominators: dict[int, Any]) -> Quotient:
        numerators: dict[int, Any] = {}
        for order, polys in expansion.numerators.items():
            field = [self._time_series.of(p) for p in polys]
            if None in field:
                if order < self.open_order:
                    self.open_order = order
                    self.open_term = [self._tower.expression(p) for p in polys]
                break
            numerators[order] = field
        return Quotient(numerators, {i: series for i, series in denominators.items() if series})

    def _read_instants(self) -> None:
        tower, ring = self._tower, self._tower.polynomials
        ends = [self.problem.unit * piece.end for piece in self.problem.pieces]
        keys = {key for rhs in self._quotients for series in rhs.all_series() for key in series}
        lowest = gcd([k for _, k, _ in keys])
        is_periodic = is_whole_turns(ends[-1] * lowest)
        self.is_fourier = len(ends) == 1 and is_periodic and not any(p for p, _, _ in keys)
        self._ends = []
        for end, piece in zip(ends, self.problem.pieces):
            is_trivial = not lowest or self.is_fourier
            wave = (ring.one, ring.zero) if is_trivial else map(tower.read, self._wave(piece.end))
            self._ends.append(Instant(*map(tower.normal, (tower.read(end), *wave))))
        self._inverse_period = tower.inverse(self._ends[-1].time)

    def _wave(self, time: Expression) -> tuple[Expression, Expression]:
        """Return the cosine and sine at a switching time, in their simplest known form."""
        angle = self.problem.unit * time
        known = self.problem.region.waves.get(Node(time)) if self.problem.has_regions else None
        if known is not None and is_zero(known.angle - angle):
            return known.cos, known.sin
        return cos(angle), sin(angle)

    def _rhs_polys(self) -> Iterator[Poly]:
        for rhs in self._quotients:
            for series in rhs.all_series():
                yield from series.values()

    def _polys(self) -> Iterator[Poly]:
        yield from self._rhs_polys()
        yield from (p for end in self._ends for p in end)
        yield from [*self._coordinates, self._unit, self._inverse_period]

    def coefficient_formulas(self) -> list[Formula]:
        """Return the coefficients of the right-hand side, which a base ring must hold."""
        return [self._tower.formula(p * self._unit) for p in self._rhs_polys()]

    def _divisors(self) -> list[Expression]:
        inverted = [self._tower.generators[index].inverse_of for index in self._kept]
        return [self._tower.expression(p) for p in inverted if p is not None]

    def divisors(self) -> list[Expression]:
        """Return the functions of the variables whose zeros are singular points of the system."""
        return [d for d in self._divisors() if depends_on(d, self.problem.variables)]

    def constant_divisors(self) -> list[Expression]:
        """Return the functions of the parameters at whose zeros the system is undefined."""
        moving = [*self.problem.whole.variables, self.problem.time]
        return [d for d in self._divisors() if d.variables() and not depends_on(d, moving)]

    def first_orders(self) -> dict[str, int]:
        """Return, by name, the lowest power of eps that each symbol stands with."""
        tower, orders = self._tower, dict[str, int]()
        for rhs in self._quotients:
            parts = [*rhs.numerators.items(), *((i, [d]) for i, d in rhs.denominators.items())]
            for order, field in parts:
                used = {i for s in field for c in s.values() for i in tower.polynomials.used(c)}
                for name in (str(tower.generators[index].meaning) for index in used):
                    orders[name] = min(order, orders.get(name, order))
        return orders

    def engine(self, report: Callable[[int, int], None]) -> Engine:
        coefficients, image = self._specialised()
        ring = SeriesRing(self._tower.coefficients, len(self._coordinates))
        legs = legs_in_turn(ring, self._quotients, self._ends)
        whole = Equation(ring, self._coordinates, legs, self.is_fourier, self._inverse_period)
        averaging = averaging_of(whole.mapped(coefficients, image), report)
        assumed = list(map(image, self._assumed))
        reduced = Remainders(coefficients, assumed) if assumed else lambda p: p
        return Engine(self, averaging, image(self._unit), reduced)

    def _specialised(self) -> tuple[Coefficients, Callable[[Poly], Poly]]:
        base, generators = self.problem.base, self._tower.generators
        ground = QQ if base is None else base.ground
        values = {}
        if base is not None and not ground.is_exact():
            for index in self._kept:
                meaning = generators[index].meaning
                if not meaning.variables() and (value := base.number(meaning)) is not None:
                    values[index] = value

        def convert(rational: Any) -> Any:
            if ground.characteristic() and not ground(rational.denominator()).is_unit():
                raise NotInvertibleError(int(rational.denominator()))
            return ground(rational)

        kept = [index for index in self._kept if index not in values]
        coefficients, image = self._tower.coefficients.specialised(kept, values, ground, convert)
        coefficients.side_relations = [p for p in map(image, self._side_relations) if p]
        return coefficients, image
