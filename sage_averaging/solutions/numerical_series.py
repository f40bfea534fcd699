"""Series at a zero where there is no formula, or where it is 0/0."""

from typing import Any

from sage.rings.rational_field import QQ
from sage.rings.real_arb import RBF
from sage.rings.real_mpfr import RealField
from sage.symbolic.ring import SR

from ..algebra.matrices import dot
from ..expressions.balls import Balls
from ..expressions.jets import Jet, Jets
from ..expressions.trees import Expression
from ..models.centres.annulus import Annulus
from ..models.results import Results
from ..numerics.centres.return_map import ReturnMap
from ..numerics.maps import map_of
from ..numerics.rough_map import jacobian_at
from ..zeros.differences import general
from ..zeros.domains import Zero
from .local_series import FromFormulas, Local, Rates

OFFSET, _BITS_BESIDE = QQ(2) ** -200, 2**14


class Beside(FromFormulas):
    """Where the formulas are 0/0 at the zero, they are evaluated so near that no digit differs."""

    is_numerical = True

    def __init__(self, results: Results, order: int, zero: Zero) -> None:
        balls, sides = Balls(_BITS_BESIDE), [c.interval for c in zero.coordinates]
        start = [
            balls.field(side.center().exact_rational() + share * OFFSET)
            for side, share in zip(sides, general(len(sides), 7))
        ]
        super().__init__(results, order, balls, start)

    def sign(self, scalar: Any) -> int | None:
        if not abs(scalar) < 1 / OFFSET.sqrt():
            raise ZeroDivisionError("a term of the series is infinite at this zero")
        return super().sign(scalar.add_error(OFFSET.sqrt()))

    def shown(self, scalar: Any) -> Expression:
        return SR(RealField(40)(scalar.real().mid())) if self.sign(scalar) else SR.zero()


class Numerical(Local):
    """Uses (P(z) - z)/T, which has the same zeros and the same leading term as g."""

    scalars: Balls
    is_numerical = True

    def rates(self, results: Results, first: int, count: int) -> Rates:
        period = self.scalars.constant(results.problem.period)

        def displacement(point: list[Jet]) -> list[Jet]:
            jets = point[0].jets
            step = map_of(results, first + jets.cap - 1, 64)
            start = [{0: 0} | {i: c.real() for i, c in jet.terms.items()} for jet in point]
            return [
                Jet(
                    jets,
                    {
                        i - first: (c - before.get(i, 0)) / period
                        for i, c in after.items()
                        if i >= first
                    },
                    jets.cap,
                )
                for before, after in zip(start, step(start))
            ]

        return displacement

    def frequency(self, k: int) -> Jet:
        if not isinstance(self.results.problem, Annulus):
            return super().frequency(k)
        (point,) = self.fixed_point(k)
        start = {i: c.real() for i, c in point.terms.items()}
        _, time = ReturnMap(self.results, k, 64).with_time(start)
        turn = self.scalars.constant(self.results.problem.period)
        lap = Jet(point.jets, {i: self.scalars.field(c) / turn for i, c in time.items()}, k + 1)
        return point.jets.power(lap, QQ(-1))

    def jacobian(self, point: list[Jet], count: int) -> list[list[Jet]]:
        balls, jets = self.scalars, point[0].jets
        period = balls.constant(self.results.problem.period)
        rows = jacobian_at(self.results, self.order, [jet[0].real() for jet in point])
        return [[Jet(jets, {0: balls.field(e) / period}, 1) for e in row] for row in rows]

    def linearisation(self, count: int) -> list[list[Jet]]:
        jets, constant = Jets(self.scalars, count), self.scalars.constant
        later = [[map(constant, row) for row in self.jacobian_term(k)] for k in range(1, count)]
        return [
            [Jet(jets, dict(enumerate(terms)), count) for terms in zip(*rows)]
            for rows in zip(self.leading_jacobian(), *later)
        ]

    def jacobian_term(self, k: int) -> list[list[Expression]]:
        """Return the eps^k term of the derivative of g/eps^order at the fixed point, in balls."""
        jets, size = Jets(self.scalars, 2 * k + 2), len(self._start)
        point = [Jet(jets, jet.terms) for jet in self.fixed_point(k)]
        rates = self.rates(self.results, self.order, jets.cap)
        # The square of this step lies beyond all terms that are read.
        step, fixed, columns = jets.eps.shifted(k), rates(point), []
        for n in range(size):
            moved = rates([jet + step if m == n else jet for m, jet in enumerate(point)])
            changes = [a - b for a, b in zip(moved, fixed)]
            columns.append([Jet(jets, {i: c[i + k + 1] for i in range(k + 1)}) for c in changes])
        # The map has the derivative 1 + T eps^order M, whose logarithm is T times that of g.
        rows, terms = list(zip(*columns)), [[entry[k] for entry in column] for column in columns]
        for n in range(2, k // self.order + 2):
            scale = jets.constant(-self.results.problem.period * (n - 1) / n).shifted(self.order)
            columns = [[dot(row, column) * scale for row in rows] for column in columns]
            terms = [[a + b[k] for a, b in zip(*pair)] for pair in zip(terms, columns)]
        return [[SR(RBF(entry.real())) for entry in row] for row in zip(*terms)]

    def shown(self, scalar: Any) -> Expression:
        value = scalar.real()
        return SR.zero() if value.contains_zero() else SR(RealField(40)(value.mid()))
