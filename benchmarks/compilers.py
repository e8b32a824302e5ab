"""The same source built by GCC and by Clang, on work that runs in the extension modules."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path

import contenders
import many_variables
import maps
import models
import numpy as np
import odes
from materials import MODELS
from measure import ROUNDS, Table, medians, progress
from workloads import MULTIVARIATE, NINE_ROWS, Batch, paper

import truncad as ta

COMPILERS = {"GCC": "gcc", "Clang": "clang"}
Run = Callable[[], object]


def _formulas(batches: list[Batch], scale: complex = 1.0) -> list[Run]:
    return [
        partial(contenders.truncad_function(batch, "kernels"), *batch.points() * scale)
        for batch in batches
    ]


def _dense(operation: Callable[..., object], order: int) -> list[Run]:
    variables = ta.variables([0.0] * 6, order)
    f, g = (np.stack(maps.dense_map(variables, seed)) for seed in (0, 1))
    return [partial(operation, f, g)]


def _hessians() -> list[Run]:
    problems = (problem() for problem in many_variables.PROBLEMS.values())
    return [partial(ta.hessian, partial(f, np), x, args=args) for f, x, args in problems]


def _orbits(*count: int) -> list[Run]:
    return [
        odes.by_truncad(orbit, np.tile(orbit.start, (*count, 1)), "kernels")
        for orbit in odes.ORBITS.values()
    ]


WORK: dict[str, Callable[[], list[Run]]] = {
    "the nine rows": partial(_formulas, NINE_ROWS),
    "the paper's example at order 24": partial(_formulas, [Batch(paper, 24)]),
    "formulas in several variables": partial(_formulas, MULTIVARIATE),
    "complex points": partial(_formulas, [Batch(paper, 3)], 1 + 0.25j),
    "whole models": lambda: [models.compiled("kernels", x, x.points(5000)).run for x in MODELS],
    "the nine rows at one point, eager": lambda: [
        partial(ta.derivatives, partial(x.formula, np), 1.1, x.order) for x in NINE_ROWS
    ],
    "Hessians in many variables": _hessians,
    "dense product": partial(_dense, lambda f, g: f[0] * g[0], 10),
    "compose": partial(_dense, ta.compose, 6),
    "one orbit": _orbits,
    "an ensemble of orbits": partial(_orbits, 32),
}


def serve() -> None:
    """Answer each name of work on standard input with the geometric mean of its times."""
    prepared = cache(lambda name: {str(i): run for i, run in enumerate(WORK[name]())})
    for line in sys.stdin:
        times = medians(prepared(line.strip()), rounds=1)
        print(statistics.geometric_mean(times.values()), flush=True)


def race(builds: Mapping[str, Path]) -> Table:
    """Two builds cannot share a process, so each has one, and they take turns."""
    table = Table("The kernels by compiler: µs")
    with ExitStack() as stack:
        servers = {}
        for compiler, folder in builds.items():
            server = subprocess.Popen(
                [sys.executable, __file__],
                env={**os.environ, "PYTHONPATH": str(folder)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
            servers[compiler] = stack.enter_context(server)
        for name in WORK:
            progress(name)
            turns = [
                {x: _ask(server, name) for x, server in servers.items()} for _ in range(ROUNDS)
            ]
            times = {x: statistics.median(turn[x] for turn in turns) for x in servers}
            table.add(name, times, 1e-6, (("GCC", "Clang"),))
    table.add_geometric_means()
    return table


def _ask(server: "subprocess.Popen[str]", name: str) -> float:
    assert server.stdin and server.stdout
    print(name, file=server.stdin, flush=True)
    return float(server.stdout.readline())


def _install(command: str, folder: Path) -> Path:
    if not shutil.which(command):
        raise SystemExit(f"{command} is not on the path; install it to compare the compilers")
    progress(f"building with {command}")
    # A copy, since a build would reuse the checkout's objects.
    source, target = folder / f"{command}-source", folder / command
    shutil.copytree(Path(__file__).parents[1], source, ignore=shutil.ignore_patterns(".*", "build"))
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
    subprocess.run(
        [*pip, "--target", target, source], env={**os.environ, "CC": command}, check=True
    )
    return target


def compilers() -> Iterator[Table]:
    with tempfile.TemporaryDirectory() as folder:
        yield race({name: _install(command, Path(folder)) for name, command in COMPILERS.items()})


if __name__ == "__main__":
    serve()
