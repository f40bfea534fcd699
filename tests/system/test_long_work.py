"""Workers and saved state give what one uninterrupted process gives."""

import multiprocessing
import os
import re
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from oracles import a, assert_same, eps, random_field, t, x, y
from processes import answers, run_python
from sage.all import GF, QQ, RDF, cos, exp, load, save, sin, sqrt

from sage_averaging import PeriodicSystem, examples, workers
from sage_averaging.recursions import averaging
from sage_averaging.recursions.carried_field import CarriedField
from sage_averaging.recursions.transport import Transport
from sage_averaging.recursions.transport_rule import Rule
from sage_averaging.storage import plain_equations

SYSTEMS = {
    "two variables": lambda: PeriodicSystem(
        random_field(3, [x, y], parameters=[a]), [x, y], t, eps
    ),
    "quotient": lambda: examples.generic_center(2, 2),
    "pieces with followers": lambda: examples.piecewise_linear_center(2),
    "pieces": examples.dry_friction,
    "moving ends": lambda: PeriodicSystem.from_pieces(
        [(0, 1 + x / 2, eps * (a + x + x**2)), (1 + x / 2, 7, eps * (1 - a * x - x**2))], x, t, eps
    ).near(1),
    "functions": lambda: PeriodicSystem(eps * (sin(x) * cos(t) + sqrt(2) * exp(x) / x), x, t, eps),
    "modular": lambda: examples.forced_duffing(base_ring=GF(101)),
    "floats": lambda: examples.forced_duffing(a=1, b=2, c=0, F=4, base_ring=RDF),
    "folded": examples.van_der_pol,
}


class Failing(Executor):
    """Runs tasks at once, until one of the given order comes."""

    def __init__(self, order, error):
        self.order, self.error = order, error

    def submit(self, task, *arguments):
        future = Future()
        if self.order in arguments[2]:
            future.set_exception(self.error)
        else:
            future.set_result(task(*arguments))
        return future


def finished(system):
    return {order for _, _, order, _ in system.__getstate__()["results"]}


@pytest.mark.parametrize("name", SYSTEMS)
@pytest.mark.parametrize("shards", [1, 3])
def test_shares_add_up(name, shards):
    system, alone = SYSTEMS[name](), SYSTEMS[name]()
    with ThreadPoolExecutor(1) as pool:
        system.compute(4, executor=pool, shards=shards)
    assert finished(system) == {1, 2, 3, 4}
    for order in (2, 3, 4, 5):
        assert_close(system, alone, order)


def assert_close(system, other, order):
    if system.base_ring() is RDF:
        difference = system.melnikov_function(order) - other.melnikov_function(order)
        assert all(abs(c) < 1e-6 for p in difference for c in p.coefficients())
    else:
        assert answers(system, order) == answers(other, order)


@pytest.mark.parametrize("degree", [None, 0, 1, 2])
def test_focal_values_on_workers(degree):
    with ThreadPoolExecutor(1) as pool:
        found = examples.bautin(l2=1).focal_values(3, degree=degree, executor=pool)
    assert_same(found, examples.bautin(l2=1).focal_values(3, degree=degree))


def test_fresh_processes_and_one_that_dies():
    system = examples.forced_duffing()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        system.compute(4, executor=pool)
        pool.submit(os._exit, 1)
        with pytest.raises(RuntimeError, match="a worker failed"):
            system.compute(5, executor=pool)
    assert finished(system) == {1, 2, 3, 4}
    assert answers(system, 5) == answers(examples.forced_duffing(), 5)


@pytest.mark.parametrize(
    "error, told", [(MemoryError, RuntimeError), (KeyboardInterrupt, KeyboardInterrupt)]
)
def test_finished_rounds_are_kept(error, told, monkeypatch):
    monkeypatch.setattr(workers, "_TELLING_TERMS", 10)
    system = examples.forced_duffing(a=0, c=0)
    with pytest.raises(told):
        system.compute(9, executor=Failing(9, error()))
    assert finished(system) == {1, 2, 3, 4, 5}


class Counting(ThreadPoolExecutor):
    def __init__(self):
        super().__init__(1)
        self.parts = []

    def submit(self, task, *arguments):
        self.parts.append(arguments[-1])
        return super().submit(task, *arguments)


@pytest.mark.parametrize("build", [examples.forced_duffing, lambda: examples.generic_center(2, 3)])
def test_each_of_two_shards_builds_about_half(build, monkeypatch):
    pytest.importorskip("flint")
    order, sizes, built = 9 if build is examples.forced_duffing else 6, [], Rule.built

    def counted(self, sources):
        found = built(self, sources)
        sizes.append(self.size(found[0]))
        return found

    monkeypatch.setattr(Rule, "built", counted)
    build().compute(order)
    alone = sizes[-1]
    with Counting() as pool:
        build().compute(order, executor=pool, shards=2)
    assert len(pool.parts) == 2 and 0.35 * alone < sizes[-1] < 0.65 * alone


def test_without_parameters_the_components_are_shared():
    with Counting() as pool:
        PeriodicSystem(random_field(3, [x, y]), [x, y], t, eps).compute(4, executor=pool, shards=2)
    assert [part.components for part in pool.parts] == [(0,), (1,)]


def test_errors_keep_their_cause():
    with pytest.raises(TypeError, match="Executor"):
        examples.mathieu().compute(2, executor=2)
    with ThreadPoolExecutor(1) as pool, pytest.raises(ZeroDivisionError, match="characteristic"):
        examples.forced_duffing(base_ring=GF(3)).compute(4, executor=pool)


def test_a_worker_in_other_coordinates_is_refused(monkeypatch):
    """Without python-flint it would take z for u, and leave v out."""
    pytest.importorskip("flint")
    system = examples.forced_duffing()
    system.compute(1)
    monkeypatch.setattr(averaging, "rotating", lambda *_: None)
    with ThreadPoolExecutor(1) as pool, pytest.raises(RuntimeError, match="python-flint"):
        system.compute(3, executor=pool)
    assert finished(system) == {1}


def test_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    system = examples.generic_center(2, 2)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        system.compute(5, executor=client.get_executor())
    assert answers(system, 5) == answers(examples.generic_center(2, 2), 5)


@pytest.mark.parametrize("name", SYSTEMS)
def test_saved_state_spares_the_lower_orders(name, tmp_path, monkeypatch):
    system, path, advance, calls = SYSTEMS[name](), str(tmp_path / "s.sobj"), Transport._advance, []
    system.compute(4)
    save(system, path, state=True)
    copy = load(path)
    monkeypatch.setattr(Transport, "_advance", lambda *args: calls.append(advance(*args)))
    copy.compute(5)
    assert len(calls) == 1
    assert_close(copy, system, 5)


@pytest.mark.parametrize("name", ["two variables", "functions", "folded", "rotating"])
def test_a_state_with_generators_in_another_order(name):
    pytest.importorskip("flint")
    build = SYSTEMS.get(name, examples.forced_duffing)
    system = build()
    system.compute(4)
    plain = plain_equations.plain_recursion(system._results)
    last = len(plain["meanings"]) - 1

    def mirrored(data):
        if isinstance(data, str):
            return re.sub(r"g(\d+)", lambda found: f"g{last - int(found[1])}", data)
        if isinstance(data, dict):
            return {key: mirrored(value) for key, value in data.items()}
        return list(map(mirrored, data)) if isinstance(data, (list, tuple)) else data

    plain["meanings"].reverse()
    for key in ["readings", *["transport"] * (plain["route"] == "plain")]:
        plain[key] = mirrored(plain[key])
    copy = build()
    plain_equations.resume(copy._results, plain)
    assert [answers(copy, k) for k in (4, 5)] == [answers(system, k) for k in (4, 5)]


def test_the_state_of_the_carried_field(tmp_path, monkeypatch):
    pytest.importorskip("flint")
    system, path, solved, calls = (
        examples.van_der_pol(),
        tmp_path / "s.sobj",
        CarriedField._solved,
        [],
    )
    system.compute(14)
    system.save(str(path), state=True)
    expected = answers(system, 15)
    monkeypatch.setattr(CarriedField, "_solved", lambda *args: calls.append(1) or solved(*args))
    assert answers(load(str(path)), 15) == expected and len(calls) == 1


def test_state_opens_without_flint(tmp_path):
    system, path = SYSTEMS["functions"](), str(tmp_path / "s.sobj")
    system.compute(3)
    system.save(path, state=True)
    result = run_python(
        "import sys; sys.modules['flint'] = None\nfrom sage.all import QQ, load\n"
        f"print(load({path!r}).melnikov_function(4).subs(x=QQ(1)/2).n(100))"
    )
    assert result.stderr == ""
    assert abs(float(result.stdout) / system.melnikov_function(4).subs(x=QQ(1) / 2).n() - 1) < 1e-12
