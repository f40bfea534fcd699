"""Whether the eliminated directions attract, for small eps > 0."""

from dataclasses import replace
from functools import partial
from itertools import combinations_with_replacement

from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from ..algebra.matrices import Rows, dot
from ..expressions.jets import Jet
from ..expressions.trees import Expression, balanced_sum, rational_value
from ..models.manifold_series import normal_matrix
from ..models.problem import Problem
from ..models.results import Results
from ..normal_form.signs import definite_sign
from ..normal_form.spectrum import Mode, Spectrum, hurwitz_determinants
from ..normal_form.tower import tidy
from ..standard_forms.resonance import projector_on
from ..zeros.domains import Zero
from .at_zero import at_zero
from .local_series import Local, averaged_field


def normal_conditions(problem: Problem) -> list[Expression]:
    """Return inequalities that all hold just where the eigenvalues off the axis attract."""
    if problem.eliminated is None:
        return []
    determinants = hurwitz_determinants(problem.eliminated.spectrum.rest)
    return [d > 0 for d in determinants if definite_sign(d, problem.known_signs) != 1]


def normal_stability(results: Results, order: int, zero: Zero, k: int) -> str:
    """Judge the eliminated directions alone, by their exponents through eps^``k``."""
    problem = results.problem
    if problem.eliminated is None:
        return "stable"
    spectrum, known = problem.eliminated.spectrum, problem.known_signs
    signs = [definite_sign(condition.lhs(), known) for condition in normal_conditions(problem)]
    squares = [definite_sign(mode.square, known) for mode in spectrum.modes]
    # These roots are off the axis, so if Hurwitz's test fails at all, one is to the right of it.
    if -1 in signs or 0 in signs or -1 in squares:
        return "unstable"
    # With several blocks, the projector on one is right only at eps = 0.
    last = k if len(problem.eliminated.variables) == 2 else 1
    growths = [_growth(results, order, zero, mode, last) for mode in spectrum.modes]
    are_apart = _are_apart(spectrum, problem.period)
    if 1 in growths and (are_apart or len(growths) == 1):
        return "unstable"
    return "stable" if are_apart and not signs and all(growths) else "undecided"


def growth_rates(results: Results) -> list[Expression]:
    """Return the eps^1 term of each mode's growth as a formula, or 0 where that decides nothing."""
    problem, eliminated = results.problem, results.problem.eliminated
    if eliminated is None:
        return []
    spectrum, rows = eliminated.spectrum, list(map(list, eliminated.matrix))
    if not _are_apart(spectrum, problem.period):
        return [SR.zero()] * len(spectrum.modes)
    traced = (_with_trace(results, projector_on(rows, spectrum, [m]), 1) for m in spectrum.modes)
    return [averaged_field(system, 1, 1)[-1] for system in traced]


def _are_apart(spectrum: Spectrum, period: Expression) -> bool:
    """Whether the multipliers on the unit circle are simple, so that each pair stays conjugate."""
    if any(mode.multiplicity > 1 or mode.square.variables() for mode in spectrum.modes):
        return False
    turns = [mode.square.sqrt() * period / (2 * pi) for mode in spectrum.modes]
    pairs = list(combinations_with_replacement(turns, 2))
    gaps = [tidy(e) for e in (*(a + b for a, b in pairs), *(a - b for a, b in pairs if a is not b))]
    values = map(rational_value, gaps)
    return not any(gap.variables() for gap in gaps) and all(
        value is None or value.denominator() > 1 for value in values
    )


def _growth(results: Results, order: int, zero: Zero, mode: Mode, last: int) -> int | None:
    """Return the sign of the sum of a mode's exponents, which is the mean of a trace."""
    eliminated = results.problem.eliminated
    assert eliminated is not None
    projector = projector_on(list(map(list, eliminated.matrix)), eliminated.spectrum, [mode])
    for i in range(1, last + 1):
        traced = _with_trace(results, projector, i)
        if sign := at_zero(results, order, zero, order + i - 1, partial(_term_sign, traced, i)):
            return sign
        if sign is None:
            break
    return None


def _with_trace(results: Results, projector: Rows, k: int) -> Results:
    """Add a variable whose rate is the trace of the normal matrix on the projector's range."""
    problem, matrix = results.problem, normal_matrix(results, k)
    trace = balanced_sum(dot(row, column) for row, column in zip(projector, zip(*matrix)))
    given = (problem.given[0]._replace(rhs=(*problem.given[0].rhs, trace)),)
    variables = (*problem.variables, SR.symbol())
    return Results(replace(problem, variables=variables, given=given, is_scalar=False))


def _term_sign(traced: Results, i: int, local: Local) -> int | None:
    point = local.fixed_point(i - 1)
    mean = local.rates(traced, 1, i)([*point, Jet(point[0].jets, {})])[-1]
    return local.sign(mean[i - 1]) if i - 1 in mean.terms else 0
