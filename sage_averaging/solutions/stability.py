"""Stability for small eps > 0, by Hurwitz's criterion on series."""

from functools import cache

from sage.symbolic.ring import SR

from ..expressions.jets import Jet, Jets
from .local_series import Local, characteristic


def stability(local: Local, k: int) -> str:
    """Decide from the averaged functions through order ``k``, the lower orders first."""
    if k < local.order:
        return "undecided"
    for count in sorted({1, k - local.order + 1}):
        matrix = local.jacobian(local.fixed_point(count - 1), count)
        signs = _signs(local, matrix)
        if -1 in signs or (count == 1 and None in signs and _has_growing_mode(local, matrix)):
            return "unstable"
        if None not in signs:
            return "stable"
    return "undecided"


def _has_growing_mode(local: Local, matrix: list[list[Jet]]) -> bool:
    """Eigenvalues such as 1 + i and -1 - i make the determinants vanish. A shift parts them."""
    if local.results.problem.positive_names:
        return False
    for power in (1, 5, 20, 60):
        shift = matrix[0][0].jets.constant(SR(3) ** -power)
        shifted = [
            [e - shift if i == j else e for j, e in enumerate(row)] for i, row in enumerate(matrix)
        ]
        if -1 in _signs(local, shifted):
            return True
    return False


def _signs(local: Local, matrix: list[list[Jet]]) -> list[int | None]:
    """Return the signs of quantities that are all positive just if the matrix is stable.

    None of them is negative unless an eigenvalue has a positive real part.
    """
    # A product of small entries is known to a higher order than the entries are.
    size, narrow = len(matrix), matrix[0][0].jets
    jets = Jets(narrow.scalars, narrow.cap * size**2)
    coefficients = characteristic([[Jet(jets, e.terms, e.end) for e in row] for row in matrix])[0]
    zero = Jet(jets, {})

    @cache
    def minor(columns: tuple[int, ...]) -> Jet:
        row, total = len(columns) - 1, zero
        for n, column in enumerate(columns):
            if 0 <= (index := 2 * column - row + 1) <= size:
                term = coefficients[index] * minor(columns[:n] + columns[n + 1 :])
                total = total - term if (row + n) % 2 else total + term
        return total if columns else coefficients[0]

    quantities = [*coefficients[1:], *(minor(tuple(range(n))) for n in range(2, size))]
    return [local.sign(jet[jet.start()]) if jet.terms else None for jet in quantities]
