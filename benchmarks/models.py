"""Whole models against heyoka and JAX, and roots against SciPy."""

import gc
import itertools
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
import scipy.optimize
from contenders import Contender, Points, jax_in_float64
from materials import MODELS, Model
from measure import Table, check, fastest, medians, progress

import truncad as ta

POINTS, MANY_POINTS = 20_000, 1_000_000


def compiled_model(model: Model, backend: str) -> ta.Compiled:
    signature, f = str(model.centre.shape), partial(model.energy, np)
    return ta.compile(f, model.order, signature=signature, threads=1, backend=backend)


def _top_rows(tensor: Any) -> Any:
    return np.reshape(tensor, (len(tensor), -1)).T


def compiled(backend: str, model: Model, points: Points) -> Contender:
    g = compiled_model(model, backend)
    return Contender(lambda: g(points)[-1], _top_rows)


def heyoka_model(model: Model, points: Points, **options: Any) -> Contender:
    """It gets its points as rows, computes equal entries once, and writes the top tensor whole."""
    import heyoka

    heyoka.set_nthreads(1)
    heyoka.llvm_state.set_diskcache_enabled(False)
    linalg = SimpleNamespace(
        det=lambda a: a[0] @ np.cross(a[1], a[2]), norm=lambda v: heyoka.sqrt(v @ v)
    )
    exp, log = (np.frompyfunc(function, 1, 1) for function in (heyoka.exp, heyoka.log))
    m = SimpleNamespace(**{**vars(np), "exp": exp, "log": log, "linalg": linalg})
    symbols = [heyoka.expression(f"x{i}") for i in range(model.centre.size)]
    energy = model.energy(m, np.array(symbols).reshape(model.centre.shape))
    tensors = heyoka.diff_tensors([energy], symbols, model.order)
    outputs = [tensors[index] for index in tensors if sum(index) < model.order]
    lower = len(outputs)
    for chosen in itertools.product(range(len(symbols)), repeat=model.order):
        outputs.append(tensors[[0, *map(chosen.count, range(len(symbols)))]])
    function, rows = heyoka.cfunc(outputs, symbols, **options), _top_rows(points).copy()
    return Contender(lambda: function(rows)[lower:])


def jax_vmap(model: Model, points: Points) -> Contender:
    jax = jax_in_float64()
    functions = [partial(model.energy, jax.numpy)]
    for order in range(model.order):
        functions.append((jax.jacfwd if order else jax.grad)(functions[-1]))
    jitted, x = jax.jit(jax.vmap(lambda x: [f(x) for f in functions])), jax.numpy.asarray(points)
    return Contender(lambda: jax.block_until_ready(jitted(x))[-1], _top_rows)


MAKERS: dict[str, Callable[[Model, Points], Contender]] = {
    "kernels": partial(compiled, "kernels"),
    "native": partial(compiled, "native"),
    "heyoka": heyoka_model,
    "heyoka wide": partial(heyoka_model, batch_size=8, force_avx512=True),
    "JAX vmap": jax_vmap,
}


def _eager_rows(model: Model, points: Points) -> Any:
    def f(*elements: Any) -> Any:
        return model.energy(np, np.stack(elements).reshape(model.centre.shape))

    return _top_rows([ta.partials(f, x.ravel(), model.order).tensor(model.order) for x in points])


def whole_models() -> Iterator[Table]:
    table = Table("Whole models, with the top tensor expanded: ns per point")
    starts = Table("Whole models, time to first result: ms")
    small = Model(lambda m, x: m.sum(m.exp(x)), 1, np.ones(2), 0.1)
    for name in MAKERS:  # so that imports are not counted
        MAKERS[name](small, small.points(8)).run()
    for model in MODELS:
        progress(model.name)
        points, ready, first = model.points(POINTS), {}, {}
        want = _eager_rows(model, points[:20])
        for name in MAKERS:
            gc.collect()
            start = time.perf_counter()
            contender = MAKERS[name](model, points)
            result = contender.run()
            first[name] = time.perf_counter() - start
            check(f"{name} on {model.name}", contender.as_rows(result)[:, :20].T, want.T)
            ready[name] = contender.run
        # JAX frees its gigabytes on another thread, which would count against the next in turn.
        apart = {name: ready.pop(name) for name in MAKERS if name.startswith("JAX")}
        times = medians(ready) | medians(apart, 3)
        shown = [name for name in MAKERS if name != "heyoka wide"]
        ratios = ("heyoka", "kernels"), ("heyoka", "native"), ("JAX vmap", "native")
        table.add(model.name, {n: fastest(times, n) for n in shown}, POINTS * 1e-9, ratios)
        starts.add(model.name, {name: fastest(first, name) for name in shown}, 1e-3)
    table.add_geometric_means()
    yield from (table, starts)


def model_memory() -> Iterator[Table]:
    """Under NumPy 2.5 this is too high: tracemalloc counts an array twice while that grows."""
    table = Table("Whole models at a million points, every entry read: MB")
    for model in MODELS[:2]:
        points, row = model.points(MANY_POINTS), {}
        for backend in ("kernels", "native"):
            g = compiled_model(model, backend)
            g(points[:100])
            tracemalloc.start()
            row["output"] = sum(entry.nbytes for entry in g(points))
            row[f"more, {backend}"] = tracemalloc.get_traced_memory()[1] - row["output"]
            tracemalloc.stop()
        table.add(model.name, row, 1e6)
    yield table


def kepler(anomaly: Any, mean: Any, eccentricity: Any) -> Any:
    return anomaly - eccentricity * np.sin(anomaly) - mean


def roots() -> Iterator[Table]:
    mean, eccentricity = np.random.default_rng(0).uniform((0.1, 0), (3, 0.9), (MANY_POINTS, 2)).T
    mean, eccentricity = mean.copy(), eccentricity.copy()

    def anomaly(mean: Any, eccentricity: Any) -> Any:
        return ta.root(kepler, mean, mean, eccentricity)

    def by_scipy() -> Any:
        def slope(anomaly: Any, _: Any, eccentricity: Any) -> Any:
            return 1 - eccentricity * np.cos(anomaly)

        found = scipy.optimize.newton(kepler, mean, slope, (mean, eccentricity))
        return ta.derivatives(lambda m: ta.implicit(kepler, found, m, eccentricity), mean, 3)

    runs: dict[str, Callable[[], Any]] = {
        "SciPy": by_scipy,
        "eager": partial(ta.derivatives, anomaly, mean, 3, args=(eccentricity,)),
    }
    for backend in ("kernels", "native"):
        g = ta.compile(anomaly, 3, threads=1, backend=backend)
        runs[backend] = partial(g, mean, eccentricity)
    want = by_scipy()
    for name, run in runs.items():
        check(f"{name} on Kepler's equation", run(), want)
    table = Table("Kepler's equation at a million points, with three derivatives: ns per point")
    ratios = tuple(("SciPy", name) for name in runs if name != "SciPy")
    table.add("scipy.optimize.newton and implicit, or root", medians(runs, 3), 1e-3, ratios)
    yield table
