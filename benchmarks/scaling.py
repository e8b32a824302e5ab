"""How time and memory grow with threads, points, order and length, and the cost of starting."""

import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from contenders import truncad_function
from measure import Table, in_fresh_process, medians, progress, seconds
from workloads import NINE_ROWS, Batch, paper

import truncad as ta

BACKENDS = "kernels", "native"
MEMORY = """
import numpy as np
from contenders import truncad_function
from measure import memory
from workloads import Batch, paper
g, x = truncad_function(Batch(paper, 8), {backend!r}, threads=2), np.full(10_000_000, 1.1)
before = memory("VmRSS")
result = g(x)
print(memory("VmHWM") - before - result.nbytes)
"""
# In this order, in one process. The first derivative loads what the import has left.
START_UP = {
    "import numpy": "import numpy as np",
    "import truncad": "import truncad as ta",
    "the first derivative": "ta.derivatives(lambda x: np.log(x) * np.cos(1 / x**2), 2.0, 3)",
}


def threads() -> Iterator[Table]:
    table = Table("A million points: ms")
    for batch in NINE_ROWS[2::3]:
        progress(f"{batch.name} on two threads")
        (x,) = batch.points(1_000_000)
        for backend in BACKENDS:
            one, two = (partial(truncad_function(batch, backend, n), x) for n in (1, 2))
            times = medians({"1 thread": one, "2 threads": two}, rounds=25)
            table.add(f"{batch.name}, {backend}", times, 1e-3, (("1 thread", "2 threads"),))
    yield table


def _long_formula(length: int, x: Any) -> Any:
    y = x
    for _ in range(length // 4):
        y = np.sin(y * x) * 0.5 + x
    return y


def growth() -> Iterator[Table]:
    progress("growth with points, order and length")
    table, batch = Table("By number of points, order 3: ns per point"), Batch(paper, 3)
    for count in (10**3, 10**4, 10**5, 10**6, 10**7):
        (x,) = batch.points(count)
        times = medians({b: partial(truncad_function(batch, b), x) for b in BACKENDS}, rounds=5)
        table.add(f"{count:,}", times, count * 1e-9)
    yield table

    table = Table("By order, taylor of the paper's example: ns per point and order²")
    for order in (32, 100, 316, 1000):
        runs = {
            "1 point": partial(ta.taylor, partial(paper, np), 2.0, order),
            "64 points": partial(ta.taylor, partial(paper, np), np.full(64, 2.0), order),
        }
        times = medians(runs, rounds=5)
        times["64 points"] /= 64
        table.add(str(order), times, order**2 * 1e-9)
    yield table

    table = Table("By length of formula, order 3: µs per operation to compile")
    for length in (100, 1000, 10_000, 100_000):
        run = partial(ta.compile, partial(_long_formula, length), 3, backend="kernels")
        table.add(f"{length:,}", {"kernels": min(seconds(run) for _ in range(3))}, length * 1e-6)
    yield table


def footprint() -> Iterator[Table]:
    table = Table("Memory beyond the output, 10 million points at order 8")
    for backend in BACKENDS if sys.platform == "linux" else ():
        table.add(backend, {"MB": in_fresh_process(MEMORY.format(backend=backend))[0]}, 1e6)
    yield table


def start_up() -> Iterator[Table]:
    code = "from time import perf_counter as now\n"
    code += "".join(f"start = now(); {line}; print(now() - start)\n" for line in START_UP.values())
    times = np.median([in_fresh_process(code) for _ in range(21)], axis=0)
    table = Table("Starting up")
    for name, time in zip(START_UP, times):
        table.add(name, {"ms": 1e3 * time, "share of NumPy's import": time / times[0]})
    yield table
