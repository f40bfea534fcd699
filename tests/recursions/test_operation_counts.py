"""Guards for speed and memory that count operations instead of seconds."""

import pytest
from oracles import eps, t, x
from sage.all import GF, QuadraticField, cos, sin

from sage_averaging import PeriodicSystem, examples
from sage_averaging.algebra import series
from sage_averaging.recursions.transport import Transport

pytest.importorskip("flint")


@pytest.fixture
def counts(monkeypatch):
    """Count the orders built, the products made, and the pairs of waves that they stand for."""
    found = {"orders": 0, "products": 0, "pairs": 0, "states": []}
    advance, product, plan = (
        Transport._advance,
        series._planned_factors,
        series.SeriesRing._plan_product,
    )

    def counted_advance(self, report):
        advance(self, report)
        found["orders"] += 1
        found["states"].append(self._state)

    def counted_product(*job):
        found["products"] += 1
        return product(*job)

    def counted_plan(self, jobs, left, key, factor):
        found["pairs"] += sum(2 if k and key[1] else 1 for _, k, _ in left)
        plan(self, jobs, left, key, factor)

    monkeypatch.setattr(Transport, "_advance", counted_advance)
    monkeypatch.setattr(series, "_planned_factors", counted_product)
    monkeypatch.setattr(series.SeriesRing, "_plan_product", counted_plan)
    return found


def test_printing_computes_nothing(counts):
    assert "2*pi" in repr(examples.van_der_pol())
    assert counts["orders"] == 0


def test_the_last_order_is_read_without_being_built(counts):
    examples.forced_duffing().melnikov_function(5)
    assert counts["orders"] == 4


def test_asking_in_turn_builds_each_order_once(counts):
    system = examples.generic_center(2, 2)
    for order in range(1, 6):
        system.stroboscopic_averaged_function(order)
        system.melnikov_function(order)
    assert counts["orders"] == 4


def test_two_waves_share_one_product(counts):
    examples.generic_center(2).stroboscopic_averaged_function(6)
    assert counts["products"] < 0.9 * counts["pairs"]


@pytest.mark.parametrize("values, kept", [({"a1_1_0": 0}, [4, 5]), ({"a2_1_0": 0}, [5])])
def test_only_the_orders_that_are_read_again_are_kept(values, kept, counts):
    """A term in eps^2 counts unless its parameter follows one of the first order."""
    examples.generic_center(2, 2).subs(**values).stroboscopic_averaged_function(6)
    assert sorted(counts["states"][-1].psi) == kept and counts["states"][-1].rates is None


def test_a_scalar_system_needs_three_polynomials_for_each_power_of_time(counts):
    examples.van_der_pol().stroboscopic_averaged_function(9)
    assert len(counts["states"][-1].psi[9][0][0]) <= 3 * 10


def test_high_orders_in_one_variable_need_only_the_first_by_transport(counts):
    examples.van_der_pol().stroboscopic_averaged_function(30)
    assert counts["orders"] == 1


def test_a_sparse_centre_needs_few_products(counts):
    examples.weak_focus(12).focal_values(11**2)
    assert counts["products"] < 16 * 12**2


@pytest.mark.parametrize(
    "build",
    [
        examples.kapitza,
        lambda: examples.dry_friction(),
        lambda: examples.van_der_pol(base_ring=GF(101)),
        lambda: PeriodicSystem(
            eps * (x**2 * cos(t) + sin(t)), x, t, eps, base_ring=QuadraticField(2)
        ),
    ],
)
def test_the_work_is_done_by_flint(build, counts):
    build().melnikov_function(3)
    state = counts["states"][-1]
    polynomials = state.psi[state.order][0][0].values()
    assert {type(p).__module__.partition(".")[0] for p in polynomials} == {"flint"}
