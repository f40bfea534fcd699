"""A periodic solution as series in eps."""

from typing import Any

from sage.symbolic.ring import SR

from ..expressions.trees import Expression
from ..inputs.arguments import to_expression
from ..models.centres.annulus import Annulus
from ..models.presentation import immutable_vector
from ..size_limits import checked_order
from ..solutions.at_zero import at_zero
from ..solutions.forcing import forcing_frequency
from ..solutions.local_series import Local
from ..solutions.turns import turns_of
from .core import Core


class Series(Core):
    def initial_condition(self, k: Any) -> Any:
        """
        Return the fixed point of the time-T map, as a polynomial in eps through eps^k.

        This depends on f_l, ..., f_(l+k). The coefficients are exact if the zero has an exact
        expression. They are balls if it has none, or several coordinates whose degrees multiply to
        more than 1000, and floating-point numbers where there is no closed form.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: [cycle] = examples.van_der_pol().periodic_solutions(1)
            sage: cycle.initial_condition(4)
            -1033/552960*eps^4 + 1/96*eps^2 + 2
        """
        k = checked_order(k, 0)
        series = at_zero(
            self._results,
            self._order,
            self._zero,
            self._order + k,
            lambda local: list(map(local.polynomial, local.fixed_point(k))),
        )
        return self._results.presentation.shaped(series)

    def frequency(self, k: Any) -> Expression:
        """
        Return 2 pi over the period in the original time, through eps^k.

        It depends on eps for a system from :meth:`PeriodicSystem.from_center`, and where the
        forcing is detuned.

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: [cycle] = examples.van_der_pol().periodic_solutions(1)
            sage: cycle.frequency(6)
            35/884736*eps^6 + 17/3072*eps^4 - 1/16*eps^2 + 1
        """
        k, results = checked_order(k, 0), self._results
        if not (results.problem.is_radial or isinstance(results.problem, Annulus)):
            return forcing_frequency(results.problem, k)
        last = self._order + max(k - 1, 0)
        share = SR.one() / turns_of(results.problem, self._zero)

        def series(local: Local) -> Expression:
            speed = local.frequency(k)
            return local.polynomial(speed * speed.jets.constant(share))

        return at_zero(results, self._order, self._zero, last, series)

    def orbit(self, k: Any, phase: Any) -> Any:
        """
        Return the solution through eps^k, as a Fourier series in the variables as typed.

        For an oscillator these are each function and its derivatives. ``at`` and ``rescale`` are
        undone. The coefficients are of the same kind as those of :meth:`initial_condition`. If the
        terms are no finite Fourier series, as for a piecewise system, the error says so.

        INPUT:

        - ``k`` -- the last power of eps
        - ``phase`` -- a symbol or an expression. It is :meth:`frequency` times the typed time, and
          0 at the initial condition. For a centre it is not the angle

        EXAMPLES::

            sage: from sage_averaging import examples
            sage: tau = var('tau')
            sage: [cycle] = examples.van_der_pol().periodic_solutions(1)
            sage: cycle.orbit(1, tau)[0]
            -1/4*eps*sin(3*tau) + 3/4*eps*sin(tau) + 2*cos(tau)
        """
        from ..solutions.orbit import orbit

        k, phase = checked_order(k, 0), to_expression(phase, "the phase")
        series = orbit(self._results, self._order, self._zero, k, phase)
        return (
            series[0]
            if len(series) == 1 and self._results.problem.is_scalar
            else immutable_vector(series)
        )
