"""Gradients and Hessians in many variables: the time against JAX under jit, and the memory."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from contenders import jax_in_float64
from measure import Table, check, medians, progress, seconds

import truncad as ta

# A function of the array module and of x, the point, and further arguments.
Problem = tuple[Callable[..., Any], Any, tuple[Any, ...]]


def rosenbrock(count: int) -> Problem:
    def f(m: Any, x: Any) -> Any:
        return m.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)

    return f, np.linspace(0.5, 1.5, count), ()


def cluster(atoms: int) -> Problem:
    """The Lennard-Jones energy of atoms near a cubic lattice."""
    i, j = np.triu_indices(atoms, 1)

    def f(m: Any, x: Any) -> Any:
        places = x.reshape(-1, 3)
        squared = m.sum((places[i] - places[j]) ** 2, axis=1)
        return m.sum(4 * (squared**-6 - squared**-3))

    side = int(np.ceil(atoms ** (1 / 3)))
    lattice = 1.1 * np.indices((side,) * 3).reshape(3, -1).T[:atoms].ravel()
    return f, lattice + np.random.default_rng(0).uniform(-0.05, 0.05, 3 * atoms), ()


def logistic(count: int) -> Problem:
    def f(m: Any, weights: Any, data: Any) -> Any:
        return m.sum(m.logaddexp(0, data @ weights))

    rng = np.random.default_rng(0)
    return f, rng.normal(size=count) / count**0.5, (rng.normal(size=(1000, count)),)


def surface(side: int) -> Problem:
    """The area of a surface over a square grid."""

    def f(m: Any, x: Any) -> Any:
        u = x.reshape(side, side)
        across, down = u[:-1, 1:] - u[:-1, :-1], u[1:, :-1] - u[:-1, :-1]
        return m.sum(m.sqrt(1 + across**2 + down**2))

    return f, np.random.default_rng(0).normal(size=side * side), ()


def softmax(features: int, classes: int = 5) -> Problem:
    """The cross entropy of a linear classifier on 500 samples."""

    def f(m: Any, x: Any, data: Any, labels: Any) -> Any:
        scores = data @ x.reshape(features, classes)
        return m.sum(m.log(m.sum(m.exp(scores), axis=1))) - m.sum(labels * scores)

    rng = np.random.default_rng(0)
    labels = np.eye(classes)[rng.integers(classes, size=500)]
    return f, rng.normal(size=features * classes) / 10, (rng.normal(size=(500, features)), labels)


PROBLEMS: dict[str, Callable[[], Problem]] = {
    "Rosenbrock, 100 variables": partial(rosenbrock, 100),
    "Rosenbrock, 1,000 variables": partial(rosenbrock, 1000),
    "Lennard-Jones, 13 atoms": partial(cluster, 13),
    "Lennard-Jones, 38 atoms": partial(cluster, 38),
    "logistic loss, 100 variables": partial(logistic, 100),
    "minimal surface, 20×20": partial(surface, 20),
    "softmax loss, 100 variables": partial(softmax, 20),
}
LARGE: dict[str, tuple[Callable[[], Problem], bool]] = {
    "Lennard-Jones, 50 atoms": (partial(cluster, 50), False),
    "Lennard-Jones, 300 atoms": (partial(cluster, 300), False),
    "logistic loss, 1,000 variables": (partial(logistic, 1000), False),
    "Rosenbrock, 100,000 variables, sparse": (partial(rosenbrock, 100_000), True),
    "minimal surface, 300×300, sparse": (partial(surface, 300), True),
}


def _against_jax(title: str, driver: Callable[..., Any], transform: str) -> Table:
    jax = jax_in_float64()
    table = Table(f"{title} in many variables: µs")
    for name, problem in PROBLEMS.items():
        progress(f"{title}, {name}")
        f, x, args = problem()
        ours = partial(driver, partial(f, np), x, args=args)
        compiled = jax.jit(getattr(jax, transform)(partial(f, jax.numpy)))
        theirs = partial(_finished, compiled, *map(jax.numpy.asarray, (x, *args)))
        check("JAX", theirs(), ours())
        times = medians({"truncad": ours, "JAX": theirs})
        table.add(name, times, 1e-6, (("JAX", "truncad"),))
    table.add_geometric_means()
    return table


def _finished(compiled: Callable[..., Any], *arguments: Any) -> Any:
    return compiled(*arguments).block_until_ready()


def _large() -> Table:
    table = Table("Large Hessians: time, and the peak of the memory that the call allocates")
    for name, (problem, sparse) in LARGE.items():
        progress(name)
        f, x, args = problem()
        run = partial(ta.hessian, partial(f, np), x, args=args, sparse=sparse)
        time = min(seconds(run) for _ in range(3))
        tracemalloc.start()
        run()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        table.add(name, {"ms": time * 1e3, "MB": peak / 1e6})
    return table


def many_variables() -> Iterator[Table]:
    yield _against_jax("Hessians", ta.hessian, "hessian")
    yield _against_jax("Gradients", ta.gradient, "grad")
    yield _large()
