"""Small symbolic matrices, as lists of rows. Sage's own would send them to Maxima."""

from collections.abc import Sequence

from sage.symbolic.ring import SR

from ..expressions.tower import is_zero, tidy
from ..expressions.trees import Expression, balanced_sum

Matrix = list[list[Expression]]


def identity(size: int) -> Matrix:
    return [[SR(int(i == j)) for j in range(size)] for i in range(size)]


def applied(matrix: Matrix, vector: Sequence[Expression]) -> list[Expression]:
    """Return the product with a vector, not expanded."""
    return [balanced_sum(a * x for a, x in zip(row, vector)) for row in matrix]


def product(left: Matrix, right: Matrix) -> Matrix:
    columns = [list(column) for column in zip(*right)]
    return [[tidy(entry) for entry in applied(columns, row)] for row in left]


def combination(*terms: tuple[Expression, Matrix]) -> Matrix:
    """Return the sum of the matrices, each times its scalar."""
    size = len(terms[0][1])
    return [
        [tidy(balanced_sum(c * matrix[i][j] for c, matrix in terms)) for j in range(size)]
        for i in range(size)
    ]


def trace(matrix: Matrix) -> Expression:
    return tidy(balanced_sum(row[n] for n, row in enumerate(matrix)))


def vanishes(matrix: Matrix) -> bool:
    return all(is_zero(entry) for row in matrix for entry in row)


def characteristic(matrix: Matrix) -> tuple[list[Expression], Matrix]:
    """Return the characteristic polynomial, highest power first, and the adjugate up to sign.

    The recurrence of Faddeev and LeVerrier divides by integers only.
    """
    unit = identity(len(matrix))
    coefficients, partial = [SR.one()], unit
    for k in range(1, len(matrix) + 1):
        power = product(matrix, partial)
        coefficients.append(-trace(power) / k)
        if k < len(matrix):
            partial = combination((1, power), (coefficients[-1], unit))
    return coefficients, partial


def inverse(matrix: Matrix) -> Matrix:
    coefficients, partial = characteristic(matrix)
    return combination((-1 / coefficients[-1], partial))


def jacobian(field: Sequence[Expression], variables: Sequence[Expression]) -> Matrix:
    return [[tidy(component.diff(x)) for x in variables] for component in field]
