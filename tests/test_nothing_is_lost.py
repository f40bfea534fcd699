"""Interrupts, saving, and other interpreters."""

import gc
import io
import os
import pickle
import pickletools
import random
import subprocess
import sys
from pathlib import Path

import pytest
from oracles import a, assert_same, eps, t, x
from sage.all import QQ, SR, assumptions, dumps, latex, load, loads, sin
from saved_systems import ORDER, catalogue

from sage_averaging import PeriodicSystem, examples
from sage_averaging.recursions.transport import Transport

ROOT = Path(__file__).resolve().parents[1]
NAMES = list(catalogue())


def run_python(code):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), *sys.path])}
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=environment
    )


def answers(system, order):
    return str([system.melnikov_function(order), system.stroboscopic_averaged_function(order)])


def interrupted_after(lines, work):
    """Raise KeyboardInterrupt at the n-th line that the package runs. Return the lines run."""
    count = 0

    def trace(frame, event, _):
        nonlocal count
        if not frame.f_globals.get("__name__", "").startswith("sage_averaging"):
            return None
        count += event == "line"
        if count == lines:
            count += 1
            raise KeyboardInterrupt
        return trace

    sys.settrace(trace)
    try:
        work()
    except KeyboardInterrupt:
        pass
    finally:
        sys.settrace(None)
        gc.enable()  # the interrupt may have hit the very line that does this
    return count


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("name", ["center", "pieces", "functions"])
def test_an_interrupt_at_any_line(name):
    def work(system):
        bell = system.stroboscopic_averaged_function(2, "bell")
        return (
            answers(system, 4),
            str(bell),
            str(system.averaged_system(2, "zero_mean").transformation()),
        )

    build, generator = catalogue()[name], random.Random(0)
    expected, fresh = work(build()), build()
    length = interrupted_after(-1, lambda: work(fresh))
    for _ in range(8):
        system = build()
        for _ in range(3):
            interrupted_after(generator.randrange(1, length // 2), lambda: work(system))  # noqa: B023
        assert work(system) == expected


def test_finished_orders_survive_an_interrupt(monkeypatch):
    system, advance, calls = examples.van_der_pol(), Transport._advance, []

    def counted(self, report):
        calls.append(None)
        if len(calls) == 6:
            raise KeyboardInterrupt
        advance(self, report)

    monkeypatch.setattr(Transport, "_advance", counted)
    with pytest.raises(KeyboardInterrupt):
        system.stroboscopic_averaged_function(9)
    assert len(loads(dumps(system)).__getstate__()["results"]) == 5
    system.stroboscopic_averaged_function(9)
    assert len(calls) <= 10


def assert_whole(copy, name, monkeypatch):
    fresh = catalogue()[name]()
    expected = [fresh.melnikov_function(ORDER), fresh.stroboscopic_averaged_function(ORDER)]
    assert copy == fresh and copy.base_ring() == fresh.base_ring()
    assert_same(copy.original_coordinates(), fresh.original_coordinates())
    with monkeypatch.context() as patch:
        patch.delattr(Transport, "read")  # the saved orders must not be computed again
        found = [copy.melnikov_function(ORDER), copy.stroboscopic_averaged_function(ORDER)]
    if fresh.base_ring().is_exact() or fresh.base_ring() is SR:
        assert str(found) == str(expected)
    else:
        for first, second in zip(found, expected):
            assert all(abs(c).n(53) < 1e-12 for c in (first - second).coefficients())
    assert answers(copy, ORDER + 1) == answers(fresh, ORDER + 1)


@pytest.mark.parametrize("name", NAMES)
def test_save_and_load(name, monkeypatch):
    system = catalogue()[name]()
    answers(system, ORDER)
    assert_whole(loads(dumps(system)), name, monkeypatch)
    stream = pickletools.genops(io.BytesIO(pickle.dumps(system, 2)))
    assert {arg for op, arg, _ in stream if op.name == "GLOBAL"} == {
        "sage_averaging.system PeriodicSystem"
    }


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests" / "fixtures").glob("*.sobj")), ids=lambda p: p.stem
)
def test_files_from_both_kinds_of_sage(path, monkeypatch):
    saved = load(str(path))
    assert len(saved) >= 15
    for name, copy in saved.items():
        assert_whole(copy, name, monkeypatch)


def test_a_newer_format_is_refused():
    system = examples.van_der_pol()
    with pytest.raises(ValueError, match="upgrade"):
        system.__setstate__(system.__getstate__() | {"version": 99})


def test_latex_names_reach_a_fresh_process():
    marked = SR.var("saved_symbol", latex_name=r"\hat\nu")
    data = dumps(PeriodicSystem(eps * marked * x, x, t, eps))
    result = run_python(
        f"from sage.all import *; print(latex(loads({data!r}).melnikov_function(1)))"
    )
    assert str(latex(marked)) in result.stdout, result.stderr


def test_first_import_without_flint_and_silent_in_a_pipe():
    result = run_python(
        "import sys; sys.modules['flint'] = None\n"
        "from sage_averaging import examples, progress\n"
        "from saved_systems import catalogue\n"
        "progress._QUIET_SECONDS = 0\n"
        "for build in catalogue().values():\n"
        "    S = build(); print([S.melnikov_function(3), S.stroboscopic_averaged_function(3)])\n"
        "print(examples.van_der_pol().periodic_solutions(1)[0].frequency(4))"
    )
    assert result.stderr == ""
    expected = [answers(build(), 3) for build in catalogue().values()]
    assert result.stdout.splitlines() == [*expected, "17/3072*eps^4 - 1/16*eps^2 + 1"]


def test_without_sage_the_error_says_how_to_get_it():
    result = run_python("import sys; sys.modules['sage'] = None; import sage_averaging")
    assert "ImportError" in result.stderr and "passagemath-standard" in result.stderr


def test_progress_shows_in_a_terminal(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr("sage_averaging.progress._QUIET_SECONDS", 1e9)
    examples.van_der_pol().melnikov_function(3)
    assert sys.stderr.getvalue() == ""
    monkeypatch.setattr("sage_averaging.progress._QUIET_SECONDS", 0)
    examples.van_der_pol().melnikov_function(3)
    assert "order 2/3" in sys.stderr.getvalue() and "terms" in sys.stderr.getvalue()


def test_no_global_state_changes():
    positive = SR.var("r", latex_name=r"\rho")
    before = assumptions()
    examples.van_der_pol().periodic_solutions(1)[0].frequency(2)
    system = PeriodicSystem(eps * a * sin(t) ** 2, x, t, eps, base_ring=QQ)
    system.symbolic(system.melnikov_function(1))
    try:
        assert assumptions() == before and r"\rho" in latex(positive)
        assert gc.isenabled()
        assert not positive.is_positive() and "pi" not in SR.symbols
    finally:
        SR.var("r", latex_name="r")


def test_maxima_is_never_started():
    result = run_python(
        "from sage_averaging import examples; import sys\n"
        "examples.dry_friction(a=1, b=1).periodic_solutions(1)[0].frequency(2)\n"
        "examples.kapitza().averaged_system(2, 'zero_mean'); examples.mathieu().poincare_map(2)\n"
        "print('sage.interfaces.maxima_lib' in sys.modules)"
    )
    assert result.stdout == "False\n", result.stderr
