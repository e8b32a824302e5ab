"""Timing contenders in turn, and the tables that hold the results."""

import math
import os
import statistics
import subprocess
import sys
import time
import timeit
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

ROUNDS = 15
# A contender runs for about this long before the next one has its turn.
SECONDS_PER_TURN = 0.02
LOOPS = 100


def progress(message: str) -> None:
    print(f"[{time.strftime('%H:%M:%S')}] {message}", file=sys.stderr, flush=True)


@contextmanager
def one_core() -> Iterator[None]:
    """Pin this thread, and those it starts, where the system allows."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def seconds(run: Callable[[], Any], repeats: int = 1) -> float:
    start = time.perf_counter()
    for _ in range(repeats):
        run()
    return (time.perf_counter() - start) / repeats


def looped(statement: str, **names: object) -> Callable[[], float]:
    """Run a statement LOOPS times in a tight loop, so that no Python call is counted beside it."""
    return partial(timeit.Timer(statement, globals=names).timeit, LOOPS)


def in_fresh_process(code: str) -> list[float]:
    """The numbers that the code prints. Bytecode is cached, as that of an installed package is."""
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-c", code]
    printed = subprocess.check_output(command, cwd=Path(__file__).parent, env=environment)
    return [float(word) for word in printed.split()]


def memory(field: str) -> int:
    """Bytes of this process, on Linux. Unlike getrusage's peak, "VmHWM" is not inherited."""
    status = Path("/proc/self/status").read_text("utf-8")
    return 1024 * int(status.partition(f"{field}:")[2].split()[0])


def medians(contenders: Mapping[str, Callable[[], Any]], rounds: int = ROUNDS) -> dict[str, float]:
    """Seconds per call. Taking turns spreads the machine's noise over all contenders."""
    repeats = {
        name: math.ceil(SECONDS_PER_TURN / min(seconds(run), seconds(run)))
        for name, run in contenders.items()
    }
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, run in contenders.items():
            times[name].append(seconds(run, repeats[name]))
    return {name: statistics.median(samples) for name, samples in times.items()}


def fastest(times: Mapping[str, float], prefix: str) -> float | None:
    """The best time among the forms of one peer."""
    return min((time for name, time in times.items() if name.startswith(prefix)), default=None)


def check(name: str, got: Any, want: Any, tolerance: float = 1e-8) -> None:
    """Refuse to time a contender whose numbers differ, row by row, from the others'."""
    got, want = np.asarray(got, complex), np.asarray(want, complex)
    scale = abs(want).max(axis=-1, keepdims=True)
    if got.shape != want.shape or not np.all(abs(got - want) <= tolerance * scale):
        raise SystemExit(f"{name} disagrees with truncad's eager result; nothing is timed")


@dataclass
class Table:
    title: str
    rows: dict[str, dict[str, float | None]] = field(default_factory=dict)

    def add(
        self,
        name: str,
        times: Mapping[str, float | None],
        unit: float = 1,
        ratios: tuple[tuple[str, str], ...] = (),
    ) -> None:
        """A ratio (peer, ours) is the peer's time over ours: above 1, truncad is faster."""
        row = {column: time and time / unit for column, time in times.items()}
        for peer, ours in ratios:
            theirs, own = times[peer], times[ours]
            row[f"{peer} ÷ {ours}"] = theirs / own if theirs and own else None
        self.rows[name] = row

    def add_geometric_means(self) -> None:
        rows = list(self.rows.values())
        self.rows["geometric mean"] = {
            column: statistics.geometric_mean(row[column] or math.nan for row in rows)
            for column in rows[0]
            if "÷" in column
        }

    def __str__(self) -> str:
        columns = list(dict.fromkeys(column for row in self.rows.values() for column in row))
        lines = [["", *columns], ["---", *["--:"] * len(columns)]]
        for name, row in self.rows.items():
            lines.append([name, *(_figure(row.get(column)) for column in columns)])
        return "\n".join([f"**{self.title}**", "", *(f"| {' | '.join(line)} |" for line in lines)])


def _figure(x: float | None) -> str:
    return "" if x is None else f"{x:,.0f}" if x >= 100 else f"{x:#.3g}".rstrip(".")
