"""The class that users hold. Saved systems name this module, so it must not move.

Methods import the later layers themselves, so that importing the package stays quick.
"""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from .averaged_system import GAUGES, AveragedSystem
from .errors import brief
from .expressions.trees import Expression
from .invariants import Invariants
from .models import statements, time_functions
from .models.presentation import immutable_vector
from .models.problem import Problem
from .models.results import Results
from .models.substitution import substitutions
from .size_limits import checked_order
from .typesetting import Typeset, problem_latex, problem_text

if TYPE_CHECKING:
    from .periodic_solution import PeriodicSolution


def _choice(value: Any, choices: tuple[str, ...], what: str) -> str:
    if not isinstance(value, str) or value not in choices:
        error = ValueError if isinstance(value, str) else TypeError
        raise error(
            f"the {what} must be {' or '.join(map(repr, choices))}, not {brief(repr(value))}"
        )
    return value


def _algorithm(algorithm: Any) -> str:
    return (
        "transport" if algorithm is None else _choice(algorithm, ("transport", "bell"), "algorithm")
    )


class PeriodicSystem(Typeset, Invariants):
    """
    The system x' = eps F_1(t, x) + eps^2 F_2(t, x) + ..., with period T in t.

    Orders are computed when first asked for, and kept.

    INPUT:

    - ``rhs`` -- an expression, or a list, tuple or vector of them, that is smooth in ``epsilon``
      and vanishes at ``epsilon = 0``. Results are single expressions in the first case and
      vectors in the other. All further symbols are parameters.
    - ``variables`` -- a symbol, or a list of symbols
    - ``time``, ``epsilon`` -- symbols
    - ``period`` -- by default 2 pi if that is a period, and otherwise the least period
    - ``base_ring`` -- by default results are symbolic; with a ring, they are polynomials over it

    EXAMPLES::

        sage: from sage_averaging import PeriodicSystem
        sage: t, x, y, a, eps = var('t x y a eps')
        sage: S = PeriodicSystem([eps*(x*y*cos(t) + a*y), eps*(x^2*sin(t)^2 - y)], [x, y], t, eps)
        sage: S
        Periodic system with period 2*pi in t:
          x' = (x*y*cos(t) + a*y)*eps
          y' = (x^2*sin(t)^2 - y)*eps
        sage: S.stroboscopic_averaged_function(1)
        (a*y, 1/2*x^2 - y)
        sage: TestSuite(S).run()
    """

    def __init__(
        self,
        rhs: Any,
        variables: Any,
        time: Any,
        epsilon: Any,
        *,
        period: Any = None,
        base_ring: Any = None,
    ) -> None:
        self._results = Results(
            statements.from_rhs(rhs, variables, time, epsilon, period, base_ring)
        )

    @classmethod
    def _of(cls, problem: Problem) -> "PeriodicSystem":
        system = cls.__new__(cls)
        system._results = Results(problem)
        return system

    @property
    def _problem(self) -> Problem:
        return self._results.problem

    @classmethod
    def from_terms(
        cls, terms: Any, variables: Any, time: Any, *, period: Any = None, base_ring: Any = None
    ) -> "PeriodicSystem":
        """
        Return the system x' = eps F_1 + eps^2 F_2 + ..., from the list ``[F_1, F_2, ...]``.

        Terms from a :class:`QuasiPolynomialRing` bring their own base ring. The small parameter
        is called ``eps``, or ``eps_1`` if the terms use that name.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, x = var('t x')
            sage: S = PeriodicSystem.from_terms([x^2*cos(t), x^3 + x*sin(t)], x, t)
            sage: S.melnikov_function(2)
            2*pi*x^3
        """
        return cls._of(statements.from_terms(terms, variables, time, period, base_ring))

    @classmethod
    def from_pieces(
        cls, pieces: Any, variables: Any, time: Any, epsilon: Any, *, base_ring: Any = None
    ) -> "PeriodicSystem":
        """
        Return a system that is piecewise smooth in time.

        ``pieces`` is a list of triples ``(start, end, rhs)`` that cover one period from time 0.
        Symbolic switching times are taken to be in the order in which they chain.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, x, alpha, eps = var('t x alpha eps')
            sage: pieces = [(0, alpha, eps*x*sin(t)), (alpha, 2*pi, eps)]
            sage: PeriodicSystem.from_pieces(pieces, x, t, eps).melnikov_function(1)
            2*pi - x*cos(alpha) - alpha + x
        """
        return cls._of(statements.from_pieces(pieces, variables, time, epsilon, base_ring))

    @classmethod
    def from_flow(
        cls,
        field: Any,
        variables: Any,
        time: Any,
        epsilon: Any,
        *,
        flow: Any = None,
        period: Any = None,
        base_ring: Any = None,
    ) -> "PeriodicSystem":
        """
        Return the standard form of x' = F_0 + eps(...), where every orbit of F_0 has period T.

        The new variables are the initial conditions and keep their names, so f_i is the eps^i
        term of the original time-T map. The flow of F_0 is found if F_0 is affine with a constant
        matrix. Otherwise give it as ``flow``, in terms of the time and the initial conditions.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, x, y, eps = var('t x y eps')
            sage: S = PeriodicSystem.from_flow([y, -x + eps*(cos(t) - y)], [x, y], t, eps)
            sage: S.melnikov_function(1)
            (-pi*x, pi - pi*y)
            sage: S = PeriodicSystem.from_flow(x^2*cos(t) + eps*x^2, x, t, eps,
            ....:                              flow=x/(1 - x*sin(t)))
            sage: S.melnikov_function(1)
            2*pi*x^2
        """
        from .standard_forms.flow import from_flow

        return cls._of(from_flow(field, variables, time, epsilon, flow, period, base_ring))

    @classmethod
    def from_oscillator(
        cls,
        equations: Any,
        functions: Any,
        time: Any,
        epsilon: Any,
        *,
        names: Any = None,
        period: Any = None,
        base_ring: Any = None,
    ) -> "PeriodicSystem":
        """
        Return the standard form of one or more second-order equations, typed as for ``desolve``.

        The variables are x(0) and x'(0) of the first function, then of the next. They are called
        ``x_0`` and ``xdot_0`` unless ``names`` lists others. All else is as in :meth:`from_flow`.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, eps = var('t eps')
            sage: x = function('x')(t)
            sage: S = PeriodicSystem.from_oscillator(diff(x, t, 2) + x + eps*x^3 == 0, x, t, eps,
            ....:                                    names='u v')
            sage: S.stroboscopic_averaged_function(1)
            (3/8*u^2*v + 3/8*v^3, -3/8*u^3 - 3/8*u*v^2)
        """
        from .standard_forms.oscillator import from_oscillator

        return cls._of(
            from_oscillator(equations, functions, time, epsilon, names, period, base_ring)
        )

    @classmethod
    def from_center(
        cls,
        field: Any,
        variables: Any,
        epsilon: Any,
        *,
        rescale: bool = False,
        names: Any = None,
        base_ring: Any = None,
    ) -> "PeriodicSystem":
        """
        Return the standard form of an autonomous system that is a linear centre at eps = 0.

        The time is the angle ``theta``, which runs forward with real time. The variables are
        r > 0, then one for each zero eigenvalue. In the plane, f_i is the eps^i term of the return
        map on the half-line y = 0, x = r. The field may switch on lines through the origin.

        INPUT:

        - ``rescale`` -- whether to put x -> eps x first, for Hopf bifurcations and focal values
        - ``names`` -- names for the new variables, and optionally then for the angle. By default
          a name that the system already uses gets a suffix, as in ``r_1``.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: x, y, eps = var('x y eps')
            sage: S = PeriodicSystem.from_center([y, -x + eps*(1 - x^2)*y], [x, y], eps)
            sage: S.melnikov_function(1)
            -1/4*pi*r^3 + pi*r
            sage: S = PeriodicSystem.from_center([y, -x - eps*sign(y)], [x, y], eps)
            sage: S.melnikov_function(1)
            -4
        """
        from .standard_forms.center import from_center

        return cls._of(from_center(field, variables, epsilon, rescale, names, base_ring))

    def _repr_(self) -> str:
        return problem_text(self._problem)

    def _latex_(self) -> str:
        return problem_latex(self._problem)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PeriodicSystem):
            return False
        return self is other or self._problem.same_equation(other._problem)

    def __hash__(self) -> int:
        return hash(self._problem.signature())

    def __getstate__(self) -> dict[str, Any]:
        from .models.saving import saved

        return saved(self._results)

    def __setstate__(self, state: dict[str, Any]) -> None:
        from .models.saving import restored

        self._results = restored(state)

    def melnikov_function(self, i: Any, algorithm: str | None = None) -> Any:
        """
        Return f_i = y_i(T, z)/i!, the eps^i term of the time-T map.

        ``algorithm`` is ``'transport'`` (the default) or ``'bell'``, the much slower recursion of
        Novaes's paper, as a second opinion.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: S = examples.van_der_pol()
            sage: S.melnikov_function(2).factor()
            1/32*pi^2*(3*r^2 - 4)*(r + 2)*(r - 2)*r
            sage: S.melnikov_function(4) - S.melnikov_function(4, algorithm='bell')
            0
        """
        return self._results.value("f", checked_order(i), _algorithm(algorithm))

    def stroboscopic_averaged_function(self, i: Any, algorithm: str | None = None) -> Any:
        """
        Return g_i. The flow of x' = sum of eps^i g_i(x) over the time T is the time-T map.

        So g_1 = f_1/T is the mean of F_1. ``algorithm`` is as in :meth:`melnikov_function`.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, x, eps = var('t x eps')
            sage: S = PeriodicSystem(eps*(x*(1 - x) + sin(t)), x, t, eps)
            sage: [S.stroboscopic_averaged_function(i) for i in (1, 2, 3)]
            [-x^2 + x, -2*x + 1, -3/2]
        """
        return self._results.value("g", checked_order(i), _algorithm(algorithm))

    def solution_term(self, i: Any) -> Any:
        """
        Return y_i(t, z). The solution from z is z + sum of eps^i y_i/i!.

        For a piecewise system this is written with ``unit_step``, and holds for 0 <= t <= T.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, x, eps = var('t x eps')
            sage: PeriodicSystem(eps*(x + cos(t)), x, t, eps).solution_term(2)
            t^2*x - 2*cos(t) + 2
        """
        return time_functions.solution_term(self._results, checked_order(i))

    def averaged_solution_term(self, i: Any) -> Any:
        """
        Return the counterpart of y_i(t, z) for the averaged equation, with the same factor i!.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, x, eps = var('t x eps')
            sage: PeriodicSystem(eps*(x + cos(t)), x, t, eps).averaged_solution_term(2)
            t^2*x
        """
        return time_functions.averaged_solution_term(self._results, checked_order(i))

    def transformation_term(self, i: Any) -> Any:
        """
        Return u_i(t, xi) of x = xi + sum of eps^i u_i. It has period T, and u_i(0, xi) = 0.

        For a piecewise system this is written with ``unit_step``, and holds for 0 <= t <= T.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, x, eps = var('t x eps')
            sage: PeriodicSystem(eps*(x + cos(t)), x, t, eps).transformation_term(2)
            -cos(t) + 1
        """
        return time_functions.transformation_term(self._results, checked_order(i))

    def poincare_map(self, k: Any) -> Any:
        """
        Return z + sum of eps^i f_i(z) for i <= k.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, x, eps = var('t x eps')
            sage: PeriodicSystem(eps*(x + cos(t)), x, t, eps).poincare_map(2)
            2*pi^2*eps^2*x + 2*pi*eps*x + x
        """
        return self._results.poincare_map(checked_order(k))

    def averaged_system(self, k: Any, gauge: str = "stroboscopic") -> AveragedSystem:
        """
        Return the :class:`AveragedSystem` through eps^k.

        In the gauge ``'stroboscopic'`` the transformation is the identity at t = 0, and the field
        is made of the g_i. In ``'zero_mean'``, which most books use, each u_i has mean zero.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, x, eps = var('t x eps')
            sage: S = PeriodicSystem(eps*(x - x^2)*sin(t)^2, x, t, eps)
            sage: A = S.averaged_system(3, gauge='zero_mean')
            sage: A.vector_field().coefficient(eps, 3).factor()
            -1/64*(x - 1)^2*x^2
        """
        return AveragedSystem(
            self, self._results, checked_order(k), _choice(gauge, GAUGES, "gauge")
        )

    def first_nonvanishing_order(self, max_order: Any) -> Any:
        """
        Return the least l <= ``max_order`` for which f_l is not identically zero, or ``None``.

        Where a zero can be neither proved nor disproved, this raises ``NotImplementedError``.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, x, eps = var('t x eps')
            sage: PeriodicSystem(eps*(x^2*cos(t) + sin(t)), x, t, eps).first_nonvanishing_order(5)
            2
            sage: PeriodicSystem(eps*x^2*cos(t), x, t, eps).first_nonvanishing_order(5) is None
            True
        """
        order = self._results.first_nonvanishing_order(checked_order(max_order))
        return None if order is None else ZZ(order)

    def region_of_validity(self, i: Any = 1) -> list[Expression]:
        """
        Return the inequalities under which the closed forms of f_i and g_i hold.

        There are some only where time occurs in a denominator.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, x, eps = var('t x eps')
            sage: PeriodicSystem(eps/(1 + x*cos(t)), x, t, eps).region_of_validity(1)
            [-x^2 + 1 > 0]
        """
        return self._results.conditions(checked_order(i))

    def melnikov_value(self, i: Any, point: Any, prec: Any = 53) -> Any:
        """
        Return f_i at ``point``, good to about ``prec`` bits, with no need for a closed form.

        ``point`` is a number, a list of numbers, or a dictionary by variable, which may give
        parameters their values too. A pole on the path raises ``ValueError``.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, x, eps = var('t x eps')
            sage: S = PeriodicSystem(eps*exp(x*sin(t)), x, t, eps)
            sage: S.melnikov_value(1, 1/2, prec=100)
            6.6820630894717048657880346730
            sage: (2*pi*bessel_I(0, 1/2)).n(100)
            6.6820630894717048657880346730
        """
        from .numerics.values import value_at

        return value_at(self._results, "f", checked_order(i), point, prec)

    def stroboscopic_averaged_value(self, i: Any, point: Any, prec: Any = 53) -> Any:
        """
        Return g_i at ``point``, in the manner of :meth:`melnikov_value`.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, x, eps = var('t x eps')
            sage: S = PeriodicSystem(eps*(x*(1 - x) + sin(t)), x, t, eps)
            sage: S.stroboscopic_averaged_value(2, 3)
            -5.00000000000000
        """
        from .numerics.values import value_at

        return value_at(self._results, "g", checked_order(i), point, prec)

    def periodic_solutions(self, max_order: Any, *, domain: Any = None) -> list["PeriodicSolution"]:
        """
        Return a :class:`PeriodicSolution` for each real simple zero of the first f_l that is not 0.

        They are sorted by zero. If f_l is rational, all zeros are found by exact methods. Other
        functions need a bounded ``domain``. Zeros that are multiple or not isolated are named in a
        :class:`DegenerateZeroWarning`. If all f_i vanish, ``ValueError`` says so.

        INPUT:

        - ``max_order`` -- the highest order to try for l
        - ``domain`` -- open intervals for some or all of the variables, as ``{x: (lo, hi)}``

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem, examples
            sage: examples.van_der_pol().periodic_solutions(1)
            [Periodic solution near r = 2 (order 1)]
            sage: t, x, eps = var('t x eps')
            sage: S = PeriodicSystem(eps*(cos(x) - x + sin(t)), x, t, eps)
            sage: S.periodic_solutions(1, domain={x: (-2, 2)})
            [Periodic solution near x = 0.739085133215161 (order 1)]
        """
        from .periodic_solution import periodic_solutions

        return periodic_solutions(self, self._results, checked_order(max_order), domain)

    def plot_melnikov(self, i: Any, domain: Any, **options: Any) -> Any:
        """
        Plot f_i on a bounded ``domain``, in one or two dimensions.

        If f_i is the first that does not vanish, its zeros are marked by their stability. In two
        dimensions it is drawn as a field of directions. ``options`` are those of ``show``.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: examples.van_der_pol().plot_melnikov(1, (0, 3))
            Graphics object consisting of 2 graphics primitives
        """
        from .solutions.system_plots import plot_melnikov

        return plot_melnikov(self, self._results, checked_order(i), domain, options)

    def plot_averaging(
        self, k: Any, point: Any, value: Any, periods: Any = None, **options: Any
    ) -> Any:
        """
        Plot the true solution from ``point`` at eps = ``value``, and the averaged one of order k.

        The stroboscopic points, at multiples of T, are marked. By default the plot covers a time
        of about 2/eps. ``options`` are those of ``show``.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: examples.van_der_pol().plot_averaging(2, 1/2, 1/5, periods=5)
            Graphics object consisting of 3 graphics primitives
        """
        from .solutions.system_plots import plot_averaging

        return plot_averaging(self._results, checked_order(k), point, value, periods, options)

    def plot_error(self, orders: Any, point: Any, values: Any = None, **options: Any) -> Any:
        """
        Plot the error of :meth:`poincare_map` at ``point`` against eps, on logarithmic axes.

        There is one line for each order k in ``orders``, and its slope should be k + 1 or more.
        ``values`` lists the values of eps. ``options`` are those of ``show``.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: examples.van_der_pol().plot_error([1, 2, 3], 1)
            Graphics object consisting of 3 graphics primitives
        """
        from .solutions.system_plots import plot_error

        return plot_error(self._results, orders, point, values, options)

    def term(self, i: Any) -> Any:
        """
        Return F_i, the coefficient of eps^i in the right-hand side.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, x, eps = var('t x eps')
            sage: PeriodicSystem(eps*x/(1 + eps*cos(t)), x, t, eps).term(3)
            1/2*x*cos(2*t) + 1/2*x
        """
        return time_functions.term(self._results, checked_order(i))

    def variables(self) -> tuple[Expression, ...]:
        """
        Return the variables, as a tuple.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: examples.van_der_pol().variables()
            (r,)
        """
        return self._problem.variables

    def parameters(self) -> tuple[Expression, ...]:
        """
        Return the other symbols, apart from the time and eps, as a tuple sorted by name.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: examples.bautin().parameters()
            (l2, l3, l4, l5, l6)
        """
        return self._problem.parameters

    def time(self) -> Expression:
        """
        Return the symbol for the time.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: examples.van_der_pol().time()
            theta
        """
        return self._problem.time

    def epsilon(self) -> Expression:
        """
        Return the symbol for the small parameter.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: examples.van_der_pol().epsilon()
            eps
        """
        return self._problem.epsilon

    def period(self) -> Expression:
        """
        Return the period T, as a symbolic expression.

        EXAMPLES::

            sage: from sage_averaging import PeriodicSystem
            sage: t, x, w, eps = var('t x w eps')
            sage: PeriodicSystem(eps*(x*cos(w*t) + sin(2*w*t)), x, t, eps).period()
            2*pi/w
        """
        return self._problem.period

    def dimension(self) -> Any:
        """
        Return the number of variables.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: examples.mathieu().dimension()
            2
        """
        return ZZ(len(self._problem.variables))

    def base_ring(self) -> Any:
        """
        Return the ring that results are taken over: the symbolic ring if none was given.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: examples.van_der_pol().base_ring()
            Symbolic Ring
            sage: examples.van_der_pol().change_ring(GF(101)).base_ring()
            Finite Field of size 101
        """
        return SR if self._problem.base is None else self._problem.base.ring

    def subs(self, *args: Any, **kwds: Any) -> "PeriodicSystem":
        """
        Return a new system with values for parameters, given as for Sage's ``subs``.

        The period is substituted too, and not chosen anew.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: examples.bautin().subs(l3=1, l5=4, l6=0).melnikov_function(2)
            -pi*r^3
        """
        return self._of(self._problem.substituted(substitutions(self._problem, args, kwds)))

    def change_ring(self, R: Any) -> "PeriodicSystem":
        """
        Return the same system over the base ring ``R``, or with symbolic results for ``None``.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: f = examples.van_der_pol().change_ring(QQ).melnikov_function(1); f
            -1/4*r^3*pi + r*pi
            sage: f.parent()
            Multivariate Polynomial Ring in r, pi over Rational Field
        """
        return self._of(replace(self._problem, base_ring=R).checked())

    def symbolic(self, result: Any) -> Any:
        """
        Return a result over a base ring as a symbolic expression, with the true pi.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: S = examples.van_der_pol().change_ring(QQ)
            sage: S.symbolic(S.melnikov_function(1)).subs(r=1).n()
            2.35619449019234
        """
        return self._results.presentation.symbolic(result)

    def original_coordinates(self) -> Any:
        """
        Return the old variables in terms of the new ones and the time.

        A system that was given in standard form returns its own variables.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: examples.van_der_pol().original_coordinates()
            (r*cos(theta), -r*sin(theta))
        """
        problem = self._problem
        coordinates = problem.origin.coordinates if problem.origin else problem.variables
        is_scalar = problem.is_scalar and len(coordinates) == 1
        return coordinates[0] if is_scalar else immutable_vector(coordinates)
