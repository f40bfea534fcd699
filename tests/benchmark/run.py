"""Run the package beside its peers, check that they agree, and write tables and a plot."""

import argparse
import csv
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count, product
from pathlib import Path

from matplotlib.figure import Figure
from specialists import DUELS
from systems import SYSTEMS
from workloads import WORKLOADS

METHODS = ["sage_averaging", "symbolic recursion", "averm"]
HEADLINE_ORDERS = dict(zip(SYSTEMS, [39, 10, 7, 5]))
SHARED_ORDERS = {"forced Duffing": 14, "generic quadratic": 11, "coupled oscillators": 10}
START_UP_SECONDS, REPEATS = 8, 3


def measure(method, name, order, limit):
    """Return one measurement, or ``None`` if it takes too long or fails."""
    command = [sys.executable, Path(__file__).with_name("measure.py"), method, name, str(order)]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True)
    try:
        output = process.communicate(timeout=limit + START_UP_SECONDS)[0]
    except subprocess.TimeoutExpired:
        return None
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()
    if process.returncode:
        if method not in METHODS[1:]:
            raise RuntimeError(f"{name} failed at order {order}")
        return None
    result = json.loads(output.splitlines()[-1])
    print(f"{name}, {method}: {result}", flush=True)
    return result if result["seconds"] <= limit else None


def climb(name, method, limit):
    """Measure ever higher orders, each from scratch, until one is or would be over the limit."""
    is_long = (name, method) == ("van der Pol", "sage_averaging")
    results = []
    for order in [3, 5, 9, 19, 39, 69, 99, 129, 149] if is_long else count(2):
        if (result := measure(method, name, order, limit)) is None:
            break
        results.append(result)
        before, last = ([0.0] + [r["seconds"] for r in results])[-2:]
        if before > 0.5 and last * (last / before) ** (0.5 if is_long else 1) > 1.5 * limit:
            break
    return results


def on_workers(limit):
    """These need the cores to themselves. One and two take turns, and the best run counts."""
    rows = [["System", "Order", "Processes", "Seconds", "With g_k", "Peak GB"]]
    for name, order in SHARED_ORDERS.items():
        runs = [[measure(count, name, order, limit) for count in "12"] for _ in range(REPEATS)]
        for processes, results in enumerate(zip(*runs), 1):
            if r := min(filter(None, results), key=lambda r: r["seconds"], default=None):
                times = f"{r['seconds']:.1f}", f"{r['shown']:.1f}"
                rows.append([name, order, processes, *times, f"{r['memory']:.2f}"])
    return rows


def write_table(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
    print(f"\n{path.read_text()}")


def write_plot(path, curves):
    figure = Figure(figsize=(9, 6), layout="constrained")
    for axes, name in zip(figure.subplots(2, 2).flat, SYSTEMS):
        for method in METHODS:
            points = [(r["order"], max(r["seconds"], 0.01)) for r in curves[name, method]]
            axes.plot(*zip(*points), marker="o", label=method)
        axes.set(title=name, xlabel="order", ylabel="seconds", yscale="log")
        axes.xaxis.get_major_locator().set_params(integer=True)
    figure.axes[0].legend()
    figure.savefig(path, dpi=90)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=60, help="seconds for one order")
    parser.add_argument("--jobs", type=int, default=2, help="measurements at a time")
    parser.add_argument("--output", type=Path, default=Path("build/benchmark"))
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(options.jobs) as pool:
        pairs = list(product(SYSTEMS, METHODS))
        curves = dict(zip(pairs, pool.map(lambda pair: climb(*pair, options.limit), pairs)))
        times = list(pool.map(lambda name: measure("workload", name, 0, options.limit), WORKLOADS))
        duels = list(pool.map(lambda name: measure("duel", name, 0, 2 * options.limit), DUELS))
    rows = [["Work", "Seconds", "Peer", "Ratio"]]
    for name, r in zip(DUELS, duels):
        figures = r and [r["seconds"], r["peer"], r["seconds"] / r["peer"]]
        rows.append([name, *([f"{x:.3g}" for x in figures] if r else ["over the limit", "", ""])])
    write_table(options.output / "specialists.csv", rows)
    write_table(options.output / "workers.csv", on_workers(2 * options.limit))
    rows = [["System", "Method", "Order", "Seconds", "Peak GB", "Terms"]]
    for (name, method), results in curves.items():
        for r in results:
            if r is results[-1] or (method == METHODS[0] and r["order"] == HEADLINE_ORDERS[name]):
                order = f"**{r['order']}**" if r is results[-1] else r["order"]
                rows.append(
                    [name, method, order, f"{r['seconds']:.1f}", f"{r['memory']:.2f}", r["terms"]]
                )
    write_table(options.output / "benchmark.csv", rows)
    rows = [
        [name, f"{r['seconds']:.2f}" if r else "over the limit"]
        for name, r in zip(WORKLOADS, times)
    ]
    write_table(options.output / "workloads.csv", [["Work", "Seconds"], *rows])
    write_plot(options.output / "benchmark.png", curves)
    verdicts = [r["agrees"] for results in curves.values() for r in results]
    verdicts += [r["agrees"] for r in duels if r]
    print(f"{verdicts.count(True)} results of the peers agree, and {verdicts.count(False)} differ.")
    return int(False in verdicts or True not in verdicts)


if __name__ == "__main__":
    sys.exit(main())
