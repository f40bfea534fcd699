"""The stability of a solution whose system has parameters."""

import operator
from dataclasses import replace

from sage.symbolic.ring import SR

from ..algebra.matrices import characteristic
from ..expressions.trees import Expression
from ..models.problem import Problem
from ..models.results import Results
from ..normal_form.conditions import NEVER, lower_bounds, simplified
from ..normal_form.signs import Known
from ..normal_form.spectrum import factors_of, hurwitz_determinants
from ..zeros.domains import Zero
from .at_zero import at_zero
from .local_series import Local, UnknownSignError
from .normal_stability import normal_conditions
from .stability import stability


def eliminated_conditions(problem: Problem) -> list[Expression]:
    """Return inequalities that all hold just where the eliminated directions attract."""
    if _has_neutral_directions(problem):
        raise NotImplementedError(
            "the stability of eliminated directions that rotate is not stated as conditions on the "
            "parameters; fix the parameters with subs, and use stability"
        )
    return normal_conditions(problem)


def _has_neutral_directions(problem: Problem) -> bool:
    return problem.eliminated is not None and bool(problem.eliminated.spectrum.modes)


def has_exact_jacobian(results: Results, zero: Zero) -> bool:
    return bool(results.problem.parameters) and zero.is_workable() and zero.branch is None


def _hurwitz(results: Results, order: int, zero: Zero) -> list[Expression]:
    """Return what Liénard and Chipart need to be positive. If one is negative, it is unstable."""

    def polynomial(local: Local) -> list[Expression]:
        scalars = local.scalars
        found = characteristic(local.leading_jacobian(), scalars.constant(SR(1)), scalars.tidy)
        return list(map(local.shown, found))

    factors = factors_of(at_zero(results, order, zero, order, polynomial))
    return [e for factor in factors for e in factor[:0:-2] + hurwitz_determinants(factor)[-2::-2]]


def _known(results: Results, zero: Zero) -> Known:
    return [*results.problem.known_signs, *(zero.conditions or ())]


def stability_conditions(results: Results, order: int, zero: Zero) -> list[Expression]:
    relations = [e > 0 for e in _hurwitz(results, order, zero)]
    short = simplified(relations + eliminated_conditions(results.problem), _known(results, zero))
    return [NEVER] if short is None else list(map(_as_inequality, short))


def _as_inequality(relation: Expression) -> Expression:
    return relation.lhs() ** 2 > 0 if relation.operator() is operator.ne else relation


def stability_with_parameters(results: Results, order: int, zero: Zero, k: int) -> str:
    """Return the verdict that holds for all parameters that the zero's conditions allow."""
    if k < order or not has_exact_jacobian(results, zero):
        return stability(results, order, zero, k)
    problem, known = results.problem, _known(results, zero)
    quantities = _hurwitz(results, order, zero) + [c.lhs() for c in normal_conditions(problem)]
    nonzero = [e for e in quantities if simplified([e != 0], known) == []]
    if simplified([e > 0 for e in nonzero], known) is None:
        return "unstable"
    conditions = simplified([e > 0 for e in quantities], known)
    if conditions or (conditions is not None and not _has_neutral_directions(problem)):
        return "undecided" if conditions else "stable"
    if zero.conditions:
        assumed = (*(problem.assumed or ()), *lower_bounds(zero.conditions))
        results = Results(replace(problem, assumed=assumed), results.known())
    try:
        return stability(results, order, zero, k)
    except UnknownSignError:
        if k > order and zero.conditions is None:
            raise  # it names the sign that a higher order needs
        return "undecided"
