"""The results for one problem: computed when first asked for, and kept."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import Any

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..algebra.polynomials import NotInvertibleError, Poly
from ..errors import NoClosedFormError, brief, warn
from ..expressions.balls import is_provably_nonzero
from ..expressions.derivatives import NoDerivativeError
from ..expressions.formula import Formula
from ..expressions.trees import (
    Expression,
    Node,
    depends_on,
    distinct,
    name_of,
    rational_value,
    rewritten,
)
from ..normal_form.generators import UndecidedError
from ..normal_form.lowest_terms import formula_of
from ..normal_form.signs import SWITCHES, is_never_negative
from ..normal_form.tower import with_tower
from ..progress import Progress
from ..recursions.averaging import Averaging
from ..recursions.terms import Kind, Term, averaged, melnikov
from ..time_dependence.means import Mean, NoMeanError, closed_mean
from ..time_dependence.periods import is_whole_turns
from ..time_dependence.switching import Piece
from .bulk import in_bulk
from .centres.annulus import Annulus
from .model import Engine, Model
from .presentation import Presentation
from .problem import Problem
from .regions import confirm_first_order
from .shared_formulas import Shared, shared_first_order

Finished = dict[Term, list[Formula]]

_FIRST_DEPTH = 2


def _without_switches(problem: Problem) -> Problem:
    """Return a problem of the same form, with equal pieces and a number for each switch."""
    moving, count = [*problem.variables, problem.time], len(problem.given)
    numbers: dict[Node, Expression] = {}

    def frozen(node: Expression) -> Expression:
        if name_of(node.operator()) not in SWITCHES or not depends_on(node, moving):
            return node
        return numbers.setdefault(Node(node), SR(101 + len(numbers)) / 97)

    ends = [problem.period * n / count for n in range(count + 1)]
    sides = [tuple(rewritten(e, frozen) for e in piece.rhs) for piece in problem.given]
    return replace(problem, given=tuple(map(Piece, ends, ends[1:], sides)))


class Results:
    """The answers to a :class:`Problem` so far: f_i and g_i as formulas, computed on demand.

    Each cache is written in one step, so an interrupt loses nothing that was finished.
    """

    def __new__(cls, problem: Problem, known: Finished | None = None) -> "Results":
        if not isinstance(problem, Annulus):
            return super().__new__(cls)
        from .centres.annulus_results import AnnulusResults

        return super().__new__(AnnulusResults)

    def __init__(self, problem: Problem, known: Finished | None = None) -> None:
        self.problem, self.presentation = problem, Presentation(problem)
        self._known: Finished = dict(known or {})
        self._shown: dict[Term, Any] = {}
        self._engine: Engine | None = None
        self._progress = Progress(0)
        # Reading a problem checks it. One with regions may have no model until one is chosen.
        model = Model(_without_switches(problem), 1) if problem.has_regions else self._model
        if problem.base is not None and not problem.base.ground.characteristic():
            self.presentation.converted([[f] for f in model.coefficient_formulas()])

    @cached_property
    def _model(self) -> Model:
        if self.problem.has_regions:
            confirm_first_order(self.problem)
        try:
            return Model(self.problem, _FIRST_DEPTH)
        except NoDerivativeError:  # it is raised again by the first order that needs it
            return Model(self.problem, 1)

    @cached_property
    def _shared(self) -> "Shared[Results] | None":
        """Where no region is chosen, one that has the same f_1 as the others."""
        return shared_first_order(self.problem, Results) if self.problem.has_regions else None

    @cached_property
    def exact(self) -> "Results":
        """The same problem with symbolic results."""
        values = {} if self.problem.base is None else self.problem.base.definite_values()
        if not values:
            return self.without_ring
        return Results(replace(self.problem, base_ring=None).substituted(values))

    @cached_property
    def clocked(self) -> "Results":
        """A centre's system with one more variable: how far the original time is ahead."""
        problem, origin = self.problem, self.problem.origin
        assert origin is not None
        start, end, rhs = problem.given[0]
        given = (Piece(start, end, (*rhs, origin.clock - 1 / origin.positive[0])),)
        variables = (*problem.variables, SR.symbol())
        return Results(replace(problem, variables=variables, given=given, is_scalar=False))

    def model(self, order: int) -> Model:
        """Return a model that is good for ``order``."""
        if self._model.reach < order <= self._model.open_order:
            deeper = Model(self.problem, max(order, 3 * int(self._model.reach) // 2))
            self._known = self.known()
            self._model = deeper
        return self._model

    @contextmanager
    def working(self, order: int, closed: bool = True) -> Iterator[Averaging]:
        """Yield the recursions. If ``closed``, the term of that order must be trigonometric."""
        model = self.model(order)
        if order > model.open_order or (closed and order == model.open_order):
            raise self._no_closed_form(order)
        try:
            with Progress(order) as self._progress:
                if self._engine is None or self._engine.model is not model:
                    self._engine = model.engine(self._report)
                yield self._engine.averaging
        except NotInvertibleError as error:
            raise ZeroDivisionError(
                f"order {order} needs a division by {error.divisor}, which is not invertible in "
                f"{self.problem.base_ring}; use a larger characteristic"
            ) from None

    def _report(self, order: int, terms: int) -> None:
        self._progress.report(order, terms)

    def _no_closed_form(self, order: int) -> NoClosedFormError:
        model, time, unit = self._model, self.problem.time, self.problem.unit
        term = [unit * component.subs({time: unit * time}) for component in model.open_term]
        return NoClosedFormError(
            f"no closed form was found at order {order}, since F_{model.open_order} is not a "
            f"trigonometric polynomial in {time}: it has "
            f"{brief(', '.join(map(str, term)))}. Use melnikov_value or "
            "stroboscopic_averaged_value for numbers, or periodic_solutions with a domain"
        )

    @in_bulk()
    def formula(self, p: Poly, rates: int = 0, divisor: int = 1) -> Formula:
        """Return ``p / divisor``, times a power of the unit of frequency to unscale the time."""
        assert self._engine is not None
        _, averaging, unit, reduced = self._engine
        p = reduced(p)
        if rates and rational_value(self.problem.unit) != 1:
            p = p * unit**rates
        ring = averaging.equation.ring
        return formula_of(
            ring.coefficients, ring.polynomials.divide(p, divisor) if divisor > 1 else p
        )

    def formulas(self, term: Term) -> list[Formula]:
        """Return the components of f or g."""
        if term not in self._known:
            with self.working(term.order, closed=False) as averaging:
                formulas = self._computed(averaging, term)
            if term.order == self._model.open_order:
                formulas = self._with_open_term(formulas, term)
            self._known[term] = formulas
        return self._known[term]

    def compute(self, order: int, read: Callable[[Averaging, int], None] | None = None) -> None:
        """Finish the orders that transport reads. ``read`` can do that elsewhere."""
        term = Term(Kind.AVERAGED if self.model(order).is_fourier else Kind.MELNIKOV, order)
        if term not in self._known:
            with self.working(order, closed=False) as whole:
                averaging = whole.leading
                if read is None or averaging.is_folded:  # that is quicker alone than any share
                    averaging.term(term)
                else:
                    read(averaging, order)
        if order == self._model.open_order:  # its mean may have no closed form
            self.formulas(term)

    def resumable(self) -> Averaging | None:
        """Return the recursions, if higher orders would go on from their present state."""
        if self._engine is not None and self._engine.model.reach < inf:
            warn("each order of this system needs a deeper expansion, so there is no state to save")
            return None
        return self._engine and self._engine.averaging.leading

    def _computed(self, averaging: Averaging, term: Term) -> list[Formula]:
        return [self.formula(p, term.kind is Kind.AVERAGED) for p in averaging.term(term)]

    def value(self, term: Term) -> Any:
        """Return f or g as users get it."""
        if term not in self._shown:
            formulas = self.stated(term)
            components = self.presentation.converted([[formula] for formula in formulas])
            self._shown[term] = self.presentation.shaped(components)
        return self._shown[term]

    def stated(self, term: Term) -> list[Formula]:
        """Return :meth:`formulas`, and warn of their limits."""
        if term.order == 1 and self._shared:
            return self._shared.results.stated(term)
        model, base = self.model(term.order), self.problem.base
        formulas = self.formulas(term)
        self.problem.warn_if_assumed_otherwise()
        if conditions := [
            *self.problem.chosen_signs,
            *self._unchosen(),
            *self._pole_free(term.order),
        ]:
            warn(f"{term} holds only where {' and '.join(map(str, conditions))}")
        is_doubtful = model.is_doubtful and (base is None or base.ground is QQ)
        if is_doubtful and any(f.numerator and not is_provably_nonzero(f) for f in formulas):
            warn(
                f"it could not be decided whether {term}, or a component of it, is zero: it "
                "vanishes at every point tried, but by no identity that is known here"
            )
        return formulas

    def _unchosen(self) -> list[Expression]:
        """Return the bounds of a region that was taken to be the only one, without a proof."""
        conditions = [] if self.problem.near else self.problem.region_conditions
        return [c for c in conditions if not is_never_negative(c.lhs(), self.problem.atlas.known)]

    def vanishes(self, order: int) -> bool:
        """Whether f_order is zero, given that the lower orders are."""
        if order == 1 and self._shared:
            return self._shared.results.vanishes(order)
        self.problem.warn_if_assumed_otherwise()
        base = self.problem.base
        if base is not None and not base.ground.is_exact():
            return self.without_ring.vanishes(order)
        formulas = self.formulas(averaged(order))
        if base is not None and base.constants is not SR:
            return not any(self.presentation.converted([[formula] for formula in formulas]))
        formulas = [formula for formula in formulas if formula.numerator]
        is_doubtful = self.model(order).is_doubtful or order == self._model.open_order
        if formulas and is_doubtful and not any(map(is_provably_nonzero, formulas)):
            raise UndecidedError(
                f"it could not be decided whether f_{order} is zero: it is a multiple of "
                f"{brief(formulas[0].symbolic())}, which vanishes at every point tried"
            )
        return not formulas

    @cached_property
    def without_ring(self) -> "Results":
        return self if self.problem.base is None else Results(replace(self.problem, base_ring=None))

    def first_nonvanishing_order(self, max_order: int) -> int | None:
        return next((i for i in range(1, max_order + 1) if not self.vanishes(i)), None)

    def known(self) -> Finished:
        """Return all finished orders of f and g, also those that were passed on the way."""
        known = dict(self._known)
        if self._engine is not None:
            model, averaging, *_ = self._engine
            for term in averaging.finished_terms():
                if term not in known and term.order < model.open_order:
                    known[term] = self._computed(averaging, term)
        return known

    @cached_property
    def _means(self) -> list[Mean]:
        problem, model = self.problem, self._model
        is_whole = problem.is_smooth or is_whole_turns(problem.period * problem.unit)
        try:
            if len(problem.pieces) > 1 or not is_whole or not model.is_fourier:
                raise NoMeanError
            return [closed_mean(term, problem.time) for term in model.open_term]
        except NoMeanError:
            raise self._no_closed_form(int(model.open_order)) from None

    def conditions(self, order: int) -> list[Expression]:
        """Return the inequalities under which the closed form of ``order`` holds."""
        problem = self.problem
        if order == 1 and self._shared:
            return [*problem.chosen_signs, *problem.order_of_pieces, *self._shared.conditions]
        return [
            *problem.chosen_signs,
            *problem.order_of_pieces,
            *problem.region_conditions,
            *self._pole_free(order),
        ]

    def _pole_free(self, order: int) -> list[Expression]:
        if order < self.model(order).open_order:
            return []
        self.formulas(averaged(order))
        return distinct(condition for mean in self._means for condition in mean.conditions)

    def _with_open_term(self, formulas: list[Formula], term: Term) -> list[Formula]:
        """Add the mean of F_order, which enters f_order and g_order linearly."""
        if self.problem.restriction.relations:
            raise NotImplementedError(
                f"{term} is a mean by residues, which is not reduced modulo the relations of "
                "assuming; solve them, and use subs"
            )
        scale = self.problem.unit * (self.problem.period if term.kind is Kind.MELNIKOV else 1)
        if self.problem.base is not None and self.problem.base.ground is not QQ:
            raise self._no_closed_form(term.order)
        sums = [f.symbolic() + scale * mean.value for f, mean in zip(formulas, self._means)]
        return with_tower(sums, lambda tower: [tower.formula(tower.read(e)) for e in sums])

    def poincare_map(self, order: int) -> Any:
        problem = self.problem
        one = QQ.one() if problem.base is None else problem.base.ground.one()
        sums = [[Formula({0: x}, [(((0, 1),), one)], [])] for x in problem.variables]
        for i in range(order, 0, -1):  # the highest order brings the others with it
            for summands, formula in zip(sums, self.stated(melnikov(i))):
                summands.append(formula.times(problem.epsilon, i))
        return self.presentation.shaped(self.presentation.converted(sums, with_eps=True))
