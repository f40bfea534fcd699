"""Stability for small eps > 0, by Hurwitz's criterion on series."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..algebra.matrices import characteristic, leading_characteristics
from ..expressions.jets import Jet, Jets
from ..expressions.programs import Arithmetic
from ..expressions.trees import Expression
from ..models.results import Results
from ..zeros.domains import Zero
from .at_zero import at_zero, integrated_jacobian, last_closed_order
from .local_series import Local
from .normal_stability import normal_stability

_SHIFTS = [QQ(3) ** power for power in (-1, -5, -20, -60, -120, 15, 30)]


def stability(results: Results, order: int, zero: Zero, k: int) -> str:
    """Judge the whole system: the eliminated directions, and the motion on the manifold."""
    across = normal_stability(results, order, zero, k)
    return (
        across if across == "unstable" else whole_verdict(across, _along(results, order, zero, k))
    )


def whole_verdict(*verdicts: str) -> str:
    """Combine the verdicts on complementary directions."""
    return min(verdicts, key=["unstable", "undecided", "stable"].index)


def _along(results: Results, order: int, zero: Zero, k: int) -> str:
    """Decide from the averaged functions through order ``k``, the lower orders first."""
    if k < order:
        return "undecided"
    closed, has_parameters = last_closed_order(results, k), bool(results.problem.parameters)
    count = closed - order + 1
    # Balls are quick, but cannot show that something is zero.
    for form in [zero] if has_parameters else [zero.as_balls(), zero]:
        verdict = at_zero(results, order, form, order, _by_first_term)
        if verdict == "undecided" and count > 1:
            verdict = at_zero(results, order, form, closed, partial(_by_series, count, []))
        if verdict != "undecided":
            return verdict
    if has_parameters or zero.is_numerical or not order <= closed < k:
        return "undecided"
    # The lower terms stay exact, so that what vanishes there is seen to.
    term = integrated_jacobian(results, order, zero, count)
    return at_zero(results, order, zero, closed, partial(_by_series, count, term))


def _by_first_term(local: Local) -> str:
    scalars, problem = local.scalars, local.results.problem
    test = Hurwitz(scalars, local.sign, not problem.parameters)
    polynomial = test.characteristic(local.leading_jacobian())
    verdict = test.verdict(polynomial)
    if verdict != "undecided" or problem.known_signs:
        return verdict
    # Eigenvalues such as 1 + i and -1 - i make the determinants vanish. A shift parts them.
    shifted = (test.verdict(test.shifted(polynomial, shift)) for shift in _SHIFTS)
    return "unstable" if "unstable" in shifted else "undecided"


def _by_series(count: int, next_term: list[list[Expression]], local: Local) -> str:
    """Use ``count`` terms of the Jacobian, and after them ``next_term`` unless it is empty."""
    rows = local.jacobian(local.fixed_point(count - 1), count)
    # A product of small entries is known to a higher order than the entries are.
    jets = Jets(local.scalars, (count + 1) * len(rows) ** 2)
    matrix = [[Jet(jets, entry.terms, entry.end) for entry in row] for row in rows]
    for row, additions in zip(matrix, next_term):
        for n, addition in enumerate(map(local.scalars.constant, additions)):
            if row[n].end == count:
                row[n] = Jet(jets, row[n].terms | {count: addition}, count + 1)

    def sign(jet: Jet) -> int | None:
        return local.sign(jet[jet.start()]) if jet.terms else None

    test = Hurwitz(jets, sign, not local.results.problem.parameters)
    return test.verdict(test.characteristic(matrix))


class Hurwitz(NamedTuple):
    """Tests polynomials 1, a_1, ..., a_n whose coefficients lie in ``numbers``."""

    numbers: Arithmetic
    sign: Callable[[Any], int | None]
    may_divide: bool
    """With parameters, quotients are long and hide their signs."""

    def characteristic(self, matrix: list[list[Any]]) -> list[Any]:
        return characteristic(matrix, self.numbers.constant(SR(1)), self.numbers.tidy)

    def shifted(self, polynomial: list[Any], shift: Any) -> list[Any]:
        """Return the polynomial whose roots are smaller by ``shift``."""
        result, step = list(polynomial), self.numbers.constant(SR(shift))
        for end in range(len(result), 1, -1):
            for n in range(1, end):
                result[n] += result[n - 1] * step
        return result

    def verdict(self, polynomial: list[Any]) -> str:
        """The coefficients and Hurwitz's determinants are all positive just if it is stable.

        None of them is negative unless a root has a positive real part.
        """
        signs = list(map(self.sign, polynomial[1:]))
        if -1 not in signs:
            pivots = list(self._pivot_signs(polynomial)) if self.may_divide else [0]
            signs += pivots if all(pivots) else self._determinant_signs(polynomial)
        return "unstable" if -1 in signs else "stable" if all(signs) else "undecided"

    def _pivot_signs(self, polynomial: list[Any]) -> Iterator[int | None]:
        """Routh's scheme gives each determinant over the last, as long as these are positive.

        It takes n^2 steps, and loses few digits.
        """
        numbers, upper, lower = self.numbers, polynomial[::2], polynomial[1::2]
        while len(upper) > 1:
            sign = self.sign(lower[0])
            yield sign
            if sign != 1:
                return
            ratio = upper[0] * numbers.power(lower[0], QQ(-1))
            row = [numbers.tidy(a - ratio * b) for a, b in zip(upper[1:], lower[1:])]
            upper, lower = lower, row + upper[len(lower) :]

    def _determinant_signs(self, polynomial: list[Any]) -> Iterator[int | None]:
        size, zero = len(polynomial) - 1, self.numbers.constant(SR(0))
        # The last coefficient of det(x + A) is det A.
        entries = {n: -coefficient for n, coefficient in enumerate(polynomial)}
        matrix = [
            [entries.get(2 * column - row + 1, zero) for column in range(size - 1)]
            for row in range(size - 1)
        ]
        for coefficients in leading_characteristics(matrix, polynomial[0], self.numbers.tidy):
            yield self.sign(coefficients[-1])
