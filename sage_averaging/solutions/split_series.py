"""Series and stability of a solution that is split off from a degenerate zero."""

from collections.abc import Sequence

from sage.rings.rational_field import QQ

from ..errors import NoClosedFormError
from ..expressions.derivatives import derivative
from ..expressions.jets import Jet, Jets
from ..expressions.programs import Program
from ..expressions.trees import Expression, without
from ..models.results import Results
from ..normal_form.signs import definite_sign
from ..normal_form.tower import Tower, with_tower
from ..size_limits import checked_order
from ..zeros.branch import Branch, RootSeries
from ..zeros.degenerate.puiseux import Expansion
from ..zeros.degenerate.reduction import reduced, unknown_factor
from ..zeros.degenerate.splitting import expansions_at, known_part
from ..zeros.domains import Zero
from ..zeros.formulas.named_numbers import NamedNumbers
from .at_zero import last_closed_order
from .local_series import averaged_field
from .stability import Hurwitz
from .turns import turns_in_period


class SplitSeries:
    def __init__(self, results: Results, order: int, zero: Zero) -> None:
        assert zero.branch is not None
        self._results, self._order, self._zero, self.branch = results, order, zero, zero.branch

    def _expansion(self, last: int) -> Expansion | None:
        """Return this solution as the orders through ``last`` give it, if they prove it."""
        expansions, doubts = expansions_at(self._results, self._order, last, self._zero)
        for expansion in expansions:
            if not self.branch.differences(Branch(known_part(self._results, expansion), 0, 0)):
                return expansion
        if last >= self.branch.proved_by:
            raise NotImplementedError(
                f"the series of this solution cannot use order {last}: {'; '.join(doubts)}"
            )
        return None

    def _expansion_through(self, k: int) -> Expansion:
        """Each further order gives one more power of eps."""
        series, last = self.branch.series, self.branch.proved_by
        while True:
            missing = (k - min(coordinate.end for coordinate in series)).floor() + 1
            last = checked_order(last + max(missing, 0))
            expansion = self._expansion(last)
            assert expansion is not None
            series = known_part(self._results, expansion)
            if all(coordinate.end > k for coordinate in series):
                return expansion

    def fixed_point(self, k: int) -> Sequence[RootSeries]:
        """Return series that are known through eps^k."""
        if all(coordinate.end > k for coordinate in self.branch.series):
            return self.branch.series
        return known_part(self._results, self._expansion_through(k))

    def prediction(self) -> list[Expression]:
        """Return enough terms for Newton's method, whose Jacobian is small here, to start from."""
        eps, series = self._results.problem.epsilon, self.branch.series
        for k in range(self.branch.proved_by - self._order + 2):
            try:
                series = self.fixed_point(k)
            except NoClosedFormError:  # Newton's method says if the terms so far are too few
                break
        return [coordinate.through(coordinate.end, eps) for coordinate in series]

    def along(self, expressions: list[Expression], k: int, delay: int = 0) -> list[Expression]:
        """Return functions of the variables and eps at the solution, through eps^k.

        The variables occur in them only with the factor eps^``delay``.
        """
        problem, eps = self._results.problem, self._results.problem.epsilon
        coordinates, root, numbers = self._expansion_through(k - delay)
        values = dict(zip(problem.variables, coordinates)) | {eps: eps**root}
        found = reduced([], [e.subs(values) for e in expressions], {}, eps, k * root + 1, numbers)
        return [
            RootSeries(
                {QQ((i, root)): numbers.restored(c) for i, c in enumerate(terms)}, k
            ).through(k, eps)
            for terms in found.remaining
        ]

    def frequency(self, k: int) -> Expression:
        """The original time grows at the rate 1/w + (the last component of the clocked g)."""
        problem = self._results.problem
        assert problem.origin is not None
        lag = problem.epsilon * averaged_field(self._results.clocked, 1, k)[-1] if k else 0
        duration = (1 / problem.origin.positive[0] + lag) * turns_in_period(problem)
        return self.along([1 / duration], k, delay=1)[0]

    def stability(self, k: int) -> str:
        """Decide from the orders through ``k``, and from no more of them than it takes."""
        for last in range(min(k, self.branch.proved_by), k + 1):
            if last <= self._order or last_closed_order(self._results, last) < last:
                break
            expansion = self._expansion(last)
            if expansion and (verdict := self._verdict(expansion, last)) != "undecided":
                return verdict
        return "undecided"

    def _verdict(self, expansion: Expansion, last: int) -> str:
        """The remainders stay symbols, since they cancel in the small eigenvalues."""
        problem, terms = self._results.problem, last - self._order + 1
        eps, variables, numbers = problem.epsilon, problem.variables, expansion.numbers
        entries = [
            derivative(g, x) + unknown_factor() * eps**terms
            for g in averaged_field(self._results, self._order, terms)
            for x in variables
        ]
        point = Program([*expansion.coordinates, eps**expansion.root], [eps, *numbers.symbols])
        jacobian, size = Program(entries, [*variables, eps]), len(variables)

        def work(tower: Tower) -> str:
            unseen = []

            def sign(jet: Jet) -> int | None:
                if not jet.terms:
                    unseen.append(jet)
                    return None
                return self._sign(numbers.written(tower, jet[jet.start()]), numbers)

            # A product of small eigenvalues starts late. Hurwitz's longest has size^2/2 factors.
            for multiple in range(1, size**2 // 2 + 2):
                unseen.clear()
                jets = Jets(tower, multiple * terms * expansion.root)
                flat = jacobian.run(
                    jets, point.run(jets, [jets.eps, *map(jets.of, numbers.values_in(tower))])
                )
                test = Hurwitz(jets, sign, False)
                rows = [flat[n : n + size] for n in range(0, len(flat), size)]
                verdict = test.verdict(test.characteristic(rows))
                if verdict != "undecided" or not unseen:
                    break
            return verdict

        return with_tower([*entries, *expansion.coordinates], work)

    def _sign(self, value: Expression, numbers: NamedNumbers) -> int | None:
        problem = self._results.problem
        if not (symbols := numbers.free_symbols([value])):
            return numbers.sign(value)
        if without(symbols, problem.parameters):
            return None
        return definite_sign(numbers.restored(value), problem.known_signs)
