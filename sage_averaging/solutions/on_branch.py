"""Local series at any solution, also at one that is split off from a degenerate zero."""

from collections.abc import Callable, Iterable
from math import lcm

from sage.rings.rational_field import QQ

from ..expressions.jets import Jet, Jets
from ..expressions.programs import Program
from ..expressions.trees import Expression
from ..models.results import Results
from ..normal_form.tower import Tower, with_tower
from ..zeros.domains import Zero
from .along_orbit import INDETERMINATE
from .at_zero import Answer, at_zero
from .exact_series import Exact
from .local_series import Local, Rates, averaged_field
from .split_series import SplitSeries


def at_solution(
    results: Results, order: int, zero: Zero, last: int, work: Callable[[Local], Answer]
) -> Answer:
    """Like :func:`at_zero`, but the orders in a series may be fractions."""
    if zero.branch is None:
        return at_zero(results, order, zero, last, work)
    symbols = [*results.problem.parameters, INDETERMINATE]
    return with_tower(symbols, lambda tower: work(_OnBranch(results, order, tower, zero)))


def root_of(series: Iterable[Jet]) -> int:
    """Return the least q for which these are series in the q-th root of eps."""
    return lcm(*(int(QQ(i).denominator()) for jet in series for i in jet.terms))


class _OnBranch(Exact):
    def __init__(self, results: Results, order: int, tower: Tower, zero: Zero) -> None:
        super().__init__(results, order, tower, [])
        self._series = SplitSeries(results, order, zero)

    def fixed_point(self, k: int) -> list[Jet]:
        jets, read = Jets(self.scalars, k + 1), self.scalars.read
        return [
            Jet(jets, {i: read(c) for i, c in series.terms.items()}, min(series.end, k + 1))
            for series in self._series.fixed_point(k)
        ]

    def frequency(self, k: int) -> Jet:
        problem = self.results.problem
        assert problem.origin is not None
        lag = problem.epsilon * averaged_field(self.results.clocked, 1, k)[-1] if k else 0
        speed = 1 / (1 / problem.origin.positive[0] + lag)
        return self._evaluator(self.results, [speed])(self.fixed_point(k))[0]

    def _evaluator(self, results: Results, expressions: list[Expression]) -> Rates:
        program = Program(expressions, [*results.problem.variables, results.problem.epsilon])

        def in_the_root(point: list[Jet]) -> list[Jet]:
            coarse, root = point[0].jets, root_of(point)
            known = QQ(min(x.end for x in point))
            end = int((known * root).ceil())
            jets = Jets(self.scalars, end)
            inputs = [Jet(jets, {int(i * root): c for i, c in x.terms.items()}, end) for x in point]
            values = program.run(jets, [*inputs, Jet(jets, {root: jets.scalar(1)})])
            ends = [min(known, QQ(min(value.end, end)) / root) for value in values]
            return [
                Jet(coarse, {QQ((i, root)): c for i, c in value.terms.items()}, reached)
                for value, reached in zip(values, ends)
            ]

        return in_the_root
