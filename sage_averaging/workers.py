"""The recursions on several workers. These get plain data, and need only this package."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from dataclasses import replace
from typing import Any

from .algebra.polynomials import NotInvertibleError, Poly, packed_size
from .errors import brief
from .models.bulk import in_bulk
from .progress import Progress
from .recursions.averaging import Averaging
from .recursions.equation import Equation
from .recursions.graded_transport import GradedTransport, Share
from .recursions.sharing import Part, Sharing
from .recursions.slabs import read_slab
from .recursions.transport import Deferred, Transport
from .size_limits import positive_integer
from .storage.plain_equations import equation_from, plain_equation

Packed = dict[int, Any]
"""Vectors of packed polynomials, by order."""
# Every task repeats the low orders, so many more tasks than workers would only cost time.
_MOST_DEFAULT_SHARDS = 4
# Each round starts afresh and reaches this share of the next one's order, which costs little.
_ROUND = 0.6
# The first round stays in this process, until psi is long enough to show how to share it.
_TELLING_TERMS = 50_000


def _transported(equation: dict[str, Any], orders: list[int], route: str, part: Part) -> Packed:
    restored = equation_from(equation)
    averaging = Averaging(restored, lambda *_: None)
    if averaging.route() != route:  # its components and generators would be other ones
        raise RuntimeError("python-flint must be installed both here and on the workers")
    rule = averaging.transport.rule
    zero = rule.ring.polynomials.zero
    start = [x if c in part.components else zero for c, x in enumerate(rule.start)]
    readings = read_slab(replace(rule, start=start), part.slab, orders)
    pack = restored.ring.polynomials.packed
    return {i: list(map(pack, vector)) for i, vector in readings.items()}


def _graded(
    equation: dict[str, Any], order: int, parameters: list[int], degree: int, share: Share
) -> Packed:
    restored = equation_from(equation)
    transport = GradedTransport(restored, parameters, degree, share)
    pack = restored.ring.polynomials.packed
    return {i: [pack(transport.averaged(i, lambda *_: None))] for i in range(1, order + 1)}


def _task(work: Callable[..., Packed], *arguments: Any) -> Packed | int:
    """Return what the ground ring cannot divide by as a number, so that it is told as usual."""
    try:
        with in_bulk():
            return work(*arguments)
    except NotInvertibleError as error:
        return error.divisor


class Workers:
    def __init__(self, executor: Any, shards: Any = None) -> None:
        if not isinstance(executor, Executor):
            hint = "; for Dask, give client.get_executor()" * hasattr(executor, "get_executor")
            raise TypeError(
                f"the executor must be a concurrent.futures.Executor, not {brief(executor)}{hint}"
            )
        default = max(2, min(os.cpu_count() or 2, _MOST_DEFAULT_SHARDS))
        self._executor = executor
        self._shards = default if shards is None else positive_integer(shards, "shards")

    def read(self, averaging: Averaging, order: int) -> None:
        """Give ``averaging`` its readings through ``order``, in rounds that are each kept."""
        equation, transport = averaging.equation, averaging.transport
        with Progress(order) as progress:
            sharing = _first_round(transport, order, progress.report)
            plain, rounds = plain_equation(equation), [order]
            while (earlier := int(rounds[0] * _ROUND)) > len(transport.orders_read()) + 1:
                rounds.insert(0, earlier)
            for last in rounds:
                if wanted := sorted(set(range(1, last + 1)).difference(transport.orders_read())):
                    # Slabs overlap ever more on both sides of it, so it lies amid the work.
                    # Reading f_i is a larger part of that than reading g_i.
                    waist = max(last - transport.rule.reads_ahead - equation.is_fourier, 1)
                    parts = sharing.parts(waist, self._shards)
                    tasks = [(_transported, plain, wanted, averaging.route(), p) for p in parts]
                    answers = self._answers(tasks, last)
                    transport.take_readings({i: _deferred(equation, answers, i) for i in wanted})
                    progress.report(last, sum(packed_size(p) for a in answers for p in a[last]))

    def graded(
        self, equation: Equation, order: int, parameters: list[int], degree: int
    ) -> dict[int, Poly]:
        """Return the terms of g_1, ..., g_order through that degree in the ``parameters``."""
        parts, plain = self._shards if degree else 1, plain_equation(equation)
        tasks = [(_graded, plain, order, parameters, degree, Share(n, parts)) for n in range(parts)]
        answers = self._answers(tasks, order)
        return {i: _deferred(equation, answers, i)()[0] for i in range(1, order + 1)}

    def _answers(self, tasks: Sequence[tuple[Any, ...]], order: int) -> list[Packed]:
        futures: list[Future[Any]] = []
        try:
            futures += (self._executor.submit(_task, *task) for task in tasks)
            answers = [future.result() for future in futures]
        except Exception as error:
            raise RuntimeError(
                f"a worker failed on the way to order {order} ({type(error).__name__}: "
                f"{brief(error)}). The finished orders are kept. If it ran out of memory and "
                "the system has parameters, use more shards. Each worker must be able to import "
                "sage_averaging"
            ) from error
        finally:
            for future in futures:
                future.cancel()
        for answer in answers:
            if isinstance(answer, int):
                raise NotInvertibleError(answer)
        return answers


def _first_round(transport: Transport, order: int, report: Callable[[int, int], None]) -> Sharing:
    built, psi = transport.last_built()
    while built < max(int(order * _ROUND), 1) and transport.rule.size(psi) < _TELLING_TERMS:
        built += 1
        psi = transport.psi(built, report)
    return Sharing(transport.rule, psi, built)


def _deferred(equation: Equation, answers: Sequence[Packed], order: int) -> Deferred:
    """Unpacking takes as long as printing, and most orders are never asked for."""
    polynomials, vectors = equation.ring.polynomials, [answer[order] for answer in answers]
    return lambda: [polynomials.sum(map(polynomials.unpacked, parts)) for parts in zip(*vectors)]
