"""The functions that Lindstedt's recursion evaluates along an orbit."""

from dataclasses import replace

from ..errors import NoClosedFormError
from ..expressions.trees import Expression
from ..models.fourier_form import FourierForm, fourier_form
from ..models.manifold_series import manifold
from ..models.results import Results
from .cartesian_form import in_cartesian


def orbit_form(results: Results, k: int) -> FourierForm:
    """Return the rates, then for a centre how far its angle leads, and then the typed variables."""
    problem = results.problem
    if len(problem.pieces) > 1:
        raise NoClosedFormError(
            "the orbit of a piecewise system is not a finite Fourier series. Use initial_condition "
            "for its start and plot for its shape"
        )
    form = _form(results, [*_rates(results), *_typed_variables(results)], k)
    if form is None:
        raise NoClosedFormError(
            f"the orbit is not a finite Fourier series through order {k}, since the equation or "
            "its unperturbed flow is not a trigonometric polynomial in the time. Use "
            "initial_condition for its start and plot for its shape"
        )
    return form


def plane_form(results: Results, k: int, with_typed: bool = False) -> FourierForm | None:
    """For a centre, return the rates but for the rotation, if they are polynomials in x and y."""
    problem = results.problem
    if not problem.is_radial or len(problem.pieces) > 1:
        return None
    # Modulo relations the answer would be written differently, and a manifold is slow to put in.
    if problem.restriction.relations or problem.eliminated is not None:
        return None
    outward, *others, lead = _rates(results)
    sideways, cos, sin = problem.variables[0] * lead, problem.time.cos(), problem.time.sin()
    rates = [outward * cos - sideways * sin, outward * sin + sideways * cos, *others]
    form = _form(results, rates + _typed_variables(results) * with_typed, k)
    return form and in_cartesian(form)


def _rates(results: Results) -> list[Expression]:
    origin, rates = results.problem.origin, list(results.problem.given[0].rhs)
    if origin is None or origin.clock is None:
        return rates
    speed = 1 / (origin.clock * origin.positive[0])
    return [*(rate * speed for rate in rates), speed - 1]


def _typed_variables(results: Results) -> list[Expression]:
    problem, origin = results.problem, results.problem.origin
    if origin is None:
        return list(problem.variables)
    typed, coordinates = origin.typed, origin.coordinates
    return list(typed.placed(coordinates, problem.epsilon) if typed else coordinates)


def _form(results: Results, functions: list[Expression], k: int) -> FourierForm | None:
    problem = results.problem
    if problem.eliminated is not None:
        graph = dict(zip(problem.eliminated.variables, manifold(results, k)))
        functions = [function.subs(graph) for function in functions]
    if problem.has_regions:  # the orbit stays on one side of every surface
        given = (problem.given[0]._replace(rhs=tuple(functions)),)
        functions = list(replace(problem, given=given).pieces[0].rhs)
    return fourier_form(problem, functions, k)
