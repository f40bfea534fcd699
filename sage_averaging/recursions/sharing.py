"""How to divide transport into equal shares, judged from the terms of a low order."""

from bisect import bisect_left
from collections import Counter
from itertools import accumulate, pairwise
from random import Random
from typing import NamedTuple

from ..algebra.polynomials import Monomial
from .slabs import Grading, Slab, monomials_by_order, rises_of, step_of
from .transport_rule import Psi, Rule

_SAMPLE, _GRADINGS = 3000, 24
# Each slab repeats about this share of the work for the layers within a step of a cut.
_REPEATED = 0.3


class Part(NamedTuple):
    """One task."""

    components: tuple[int, ...]
    slab: Slab


class Sharing:
    """``psi`` is the term of that ``order``. It only guides the choice, and is not used again."""

    def __init__(self, rule: Rule, psi: Psi, order: int) -> None:
        ring, self._order = rule.ring, order
        self._sizes = [sum(map(ring.size, by_leg)) for by_leg in zip(*psi)]
        stride = sum(self._sizes) // _SAMPLE + 1
        polys = [c for leg in psi for series in leg for c in series.values()]
        starts = accumulate(map(ring.polynomials.size, polys), initial=0)
        sample = [
            monomial
            for p, start in zip(polys, starts)
            for monomial in ring.polynomials.monomials(p, slice(-start % stride, None, stride))
        ]
        monomials = monomials_by_order(rule)
        weights = _weights(rule, monomials) if sample else {}
        exponents = list(map(dict, sample))
        degrees = {i: [w * m.get(i, 0) for m in exponents] for i, w in weights.items()}
        self._candidates = [
            (g, step_of(rises_of(monomials, g)), _histogram([degrees[i] for i in g]))
            for g in _gradings(weights)
        ]

    def parts(self, waist: int, shards: int) -> list[Part]:
        """Return tasks for that many workers. Components are apart, or together, as is quicker."""
        count, total = len(self._sizes), sum(self._sizes) or 1
        together, slabs = self._slabs(waist, shards)
        load, fewer = self._slabs(waist, -(-shards // count))
        tasks = [size * load / total for size in self._sizes for _ in fewer]
        if _longest_queue(tasks, shards) <= together:
            return [Part((c,), slab) for c in range(count) for slab in fewer]
        return [Part(tuple(range(count)), slab) for slab in slabs]

    def _slabs(self, waist: int, count: int) -> tuple[float, list[Slab]]:
        """Return at most ``count`` slabs, and the share of the work that the largest will have."""
        best = 1.0, [Slab({}, 0, None, waist)]
        for grading, step, histogram in self._candidates if count > 1 else []:
            below = _stretched(histogram, waist / self._order)
            cuts = sorted({_nearest(below, n / count) for n in range(1, count)} - {0})
            starts, ends = [0, *cuts], [*cuts, len(below) - 1]
            # A longer step also makes more and thinner layers, whose terms cost more.
            repeated = _REPEATED * step**2 * max(b - a for a, b in pairwise(below))
            load = repeated + max(below[end] - below[start] for start, end in zip(starts, ends))
            if load < best[0]:
                best = load, [Slab(grading, a, b, waist) for a, b in zip(starts, [*cuts, None])]
        return best


def _weights(rule: Rule, monomials: dict[int, set[Monomial]]) -> Grading:
    """Weigh each parameter by the first order that has it."""
    generators, weights = rule.ring.coefficients.generators, Grading()
    for gap in sorted(monomials, reverse=True):
        for index in {index for monomial in monomials[gap] for index, _ in monomial}:
            if generators[index].is_free:
                weights[index] = gap
    return weights


def _gradings(weights: Grading) -> list[Grading]:
    """Return random sets of the parameters."""
    random, indices = Random(0), sorted(weights)
    chosen = {tuple(i for i in indices if random.random() < 0.5) for _ in range(_GRADINGS)}
    return [{i: weights[i] for i in subset} for subset in sorted(chosen) if subset]


def _histogram(degrees: list[list[int]]) -> list[float]:
    """Return the share of each layer, from the weighted degrees of the sample in each parameter."""
    counts = Counter(map(sum, zip(*degrees)))
    return [counts[layer] / len(degrees[0]) for layer in range(max(counts) + 1)]


def _stretched(histogram: list[float], factor: float) -> list[float]:
    """Return the share of terms below each layer, at ``factor`` times the order."""
    below = list(accumulate(histogram, initial=0.0))

    def share(layer: int) -> float:
        whole, rest = divmod((layer - 0.5) / factor + 0.5, 1)
        n = int(whole)
        return below[n] + rest * histogram[n] if n < len(histogram) else 1.0

    top = round((len(histogram) - 1) * factor)
    return [0.0, *map(share, range(1, top + 1)), 1.0]


def _nearest(values: list[float], target: float) -> int:
    """Return the position of the nearest of the sorted ``values``, the last one excepted."""
    above = bisect_left(values, target)
    return min(min(above - 1, above, key=lambda n: abs(values[n] - target)), len(values) - 2)


def _longest_queue(tasks: list[float], workers: int) -> float:
    queues = [0.0] * workers
    for task in tasks:
        queues[queues.index(min(queues))] += task
    return max(queues)
