"""One measurement in a fresh process: ``measure.py METHOD NAME ORDER`` prints a line of JSON."""

import gc
import json
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from time import perf_counter

import peers
from specialists import DUELS
from systems import SHARED_SYSTEMS, SYSTEMS, at_point, eps, t
from workloads import WORKLOADS

from sage_averaging import PeriodicSystem

PEERS = {"symbolic recursion": peers.symbolic_recursion, "averm": peers.averm}
# From order 3 averm is no reference. All solutions of x' = eps x sin t + eps^2 x cos t are
# periodic, yet it gives them the averaged field -eps^3 x/2.
LAST_COMPARABLE_ORDER = 2


def ours(rhs, variables, order):
    start = perf_counter()
    g = PeriodicSystem(rhs, variables, t, eps).stroboscopic_averaged_function(order)
    return perf_counter() - start, sum(e.number_of_operands() for e in g)


def agrees(method, rhs, variables, order, values):
    system = PeriodicSystem(rhs, variables, t, eps)
    if method == "symbolic recursion":
        expected = system.melnikov_function(order)
    elif order <= LAST_COMPARABLE_ORDER:
        field = system.averaged_system(order, "zero_mean").vector_field()
        expected = [component.coefficient(eps, order) for component in field]
    else:
        return None
    return all(abs(p - q) <= 1e-10 * (1 + abs(p)) for p, q in zip(at_point(expected), values))


def peak(who):
    return resource.getrusage(who).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def duel(name):
    *programs, size = DUELS[name]
    times, values = [], []
    for program in programs:
        start = perf_counter()
        values.append(program(size))
        times.append(perf_counter() - start)
    return {"seconds": times[0], "peer": times[1], "agrees": values[0] == values[1]}


def on_processes(name, order, count):
    """Time ``compute`` with the start of the processes, and then the symbolic g of that order.

    The peak is that of the largest process that computes.
    """
    system, start = PeriodicSystem(*SHARED_SYSTEMS[name](order), t, eps), perf_counter()
    if count == 1:
        system.compute(order)
    else:
        with ProcessPoolExecutor(count) as pool:
            system.compute(order, executor=pool, shards=count)
    seconds = perf_counter() - start
    memory = peak(resource.RUSAGE_SELF if count == 1 else resource.RUSAGE_CHILDREN)
    system.stroboscopic_averaged_function(order)
    return {"seconds": seconds, "shown": perf_counter() - start, "memory": memory}


def measured(method, name, order):
    gc.collect()  # so that a first collection of all that Sage has imported is not timed
    if method == "duel":
        return duel(name)
    if method.isdigit():
        return on_processes(name, order, int(method))
    if method == "workload":
        start = perf_counter()
        WORKLOADS[name]()
        return {"seconds": perf_counter() - start}
    rhs, variables = SYSTEMS[name](order)
    seconds, terms, *values = PEERS.get(method, ours)(rhs, variables, order)
    who = resource.RUSAGE_CHILDREN if method == "averm" else resource.RUSAGE_SELF
    memory = peak(who)
    verdict = agrees(method, rhs, variables, order, *values) if values else None
    return {"order": order, "seconds": seconds, "terms": terms, "memory": memory, "agrees": verdict}


if __name__ == "__main__":
    print(json.dumps(measured(sys.argv[1], sys.argv[2], int(sys.argv[3]))))
