"""Small eager work: short arrays against f on floats, and a few variables against num-dual."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from measure import LOOPS, Table, check, looped, medians, progress
from workloads import damped, eos, fike, paper, pbe_exchange, rosenbrock

import truncad as ta

SIZE, ORDER = 30, 3
ROUNDS = 11
WEIGHTS = np.linspace(0.5, 1.7, SIZE)
MATRIX = np.cos(np.outer(WEIGHTS, np.arange(SIZE))) / SIZE


def diffusion(u: Any) -> Any:
    """A stencil, with an assignment and an update in place."""
    rate = np.zeros_like(u)
    rate[1:-1] = u[2:] - 2 * u[1:-1] + u[:-2]
    rate += WEIGHTS * u * (1 - u)
    return rate


def griewank(x: Any) -> Any:
    return 1 + (x**2).sum() / 4000 - np.prod(np.cos(x / np.sqrt(WEIGHTS + 4)))


def huber(x: Any) -> Any:
    residual = x - WEIGHTS
    return np.mean(np.where(abs(residual) < 0.05, residual**2 / 2, 0.05 * abs(residual)))


def layer(x: Any) -> Any:
    hidden = np.tanh(MATRIX @ x)
    return hidden @ hidden + np.dot(WEIGHTS, x)


def softmax(x: Any) -> Any:
    shares = np.exp(x * WEIGHTS)
    return shares / shares.sum()


ON_ARRAYS: dict[str, Callable[[Any], Any]] = {
    **{f.__name__: partial(f, np) for f in (paper, fike, eos, damped)},
    **{f.__name__: f for f in (rosenbrock, diffusion, griewank, huber, layer, softmax)},
}


def small_arrays() -> Iterator[Table]:
    table = Table(f"Eager, order {ORDER}, {SIZE} points: µs")
    x, step = np.linspace(0.6, 1.4, SIZE), 1e-5
    for name, f in ON_ARRAYS.items():
        progress(f"{name} on {SIZE} points")
        on_floats = np.reshape([f(x), (f(x + step) - f(x - step)) / (2 * step)], (2, -1))
        check("f on floats", on_floats, ta.derivatives(f, x, ORDER)[:2].reshape(2, -1), 1e-6)
        contenders = {
            "eager": looped("run(f, x, order)", run=ta.derivatives, f=f, x=x, order=ORDER),
            "floats": looped("f(x)", f=f, x=x),
        }
        table.add(name, medians(contenders, ROUNDS), LOOPS * 1e-6, (("floats", "eager"),))
    table.add_geometric_means()
    yield table


def beale(v: Any) -> Any:
    x, y = v
    return (1.5 - x + x * y) ** 2 + (2.25 - x + x * y**2) ** 2 + (2.625 - x + x * y**3) ** 2


def helmholtz(v: Any) -> Any:
    """Of a van der Waals fluid, in temperature, volume and amount."""
    t, volume, n = v
    return n * t * (np.log(n / (volume - 0.1 * n)) - 1.5 * np.log(t) - 1) - 0.4 * n * n / volume


def wood(v: Any) -> Any:
    valleys = 100 * (v[1] - v[0] ** 2) ** 2 + 90 * (v[3] - v[2] ** 2) ** 2
    ends = (1 - v[0]) ** 2 + (1 - v[2]) ** 2
    return valleys + ends + 10 * (v[1] + v[3] - 2) ** 2 + 0.1 * (v[1] - v[3]) ** 2


def bond(v: Any) -> Any:
    """The Morse energy of two atoms."""
    distance = np.sqrt((v[0] - v[3]) ** 2 + (v[1] - v[4]) ** 2 + (v[2] - v[5]) ** 2)
    return (1 - np.exp(-1.3 * (distance - 1))) ** 2


def chain(v: Any) -> Any:
    """Arithmetic alone, in a loop."""
    total = 0.0
    for i in range(len(v) - 1):
        total = total + v[i] * v[i + 1] / (1 + v[i] * v[i])
    return total


def lorenz(v: Any) -> Any:
    x, y, z = v
    return [10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z]


OF_VECTORS = [(beale, 2), (helmholtz, 3), (wood, 4), (chain, 5), (bond, 6)]


def _cases() -> Iterator[tuple[str, Any, Any, Any, Any]]:
    """A name, our call and theirs, and the numbers of each."""
    import num_dual

    def case(name: str, f: Any, count: int) -> tuple[str, Any, Any, Any, Any]:
        x = np.linspace(0.6, 1.4, count).tolist()
        runs = getattr(ta, name), getattr(num_dual, name)
        ours, theirs = (looped("run(f, x)", run=run, f=f, x=x) for run in runs)
        return f"{name}, {f.__name__}, {count}", ours, theirs, runs[0](f, x), runs[1](f, x)[-1]

    for name in ("gradient", "hessian"):
        yield from (case(name, f, count) for f, count in OF_VECTORS)
    yield case("jacobian", lorenz, 3)
    mixed: list[tuple[str, Any, tuple[float, ...], Any]] = [
        ("pbe_exchange", partial(pbe_exchange, np), (0.6, 1.4), num_dual.second_partial_derivative),
        ("helmholtz", lambda *v: helmholtz(v), (0.6, 1.0, 1.4), num_dual.third_partial_derivative),
    ]
    for name, f, x, run in mixed:
        orders = (1,) * len(x)
        yield (
            f"partials, {name}, {len(x)}",
            looped("run(f, x, orders)", run=ta.partials, f=f, x=x, orders=orders),
            looped("run(f, *x)", run=run, f=f, x=x),
            list(ta.partials(f, x, orders).values())[-1:],
            run(f, *x)[-1:],
        )


def few_variables() -> Iterator[Table]:
    table = Table("One point, by driver, function and number of variables: µs")
    for name, ours, theirs, own_numbers, their_numbers in _cases():
        progress(name)
        check("num-dual", their_numbers, own_numbers)
        times = medians({"eager": ours, "num-dual": theirs}, ROUNDS)
        table.add(name, times, LOOPS * 1e-6, (("num-dual", "eager"),))
    table.add_geometric_means()
    yield table
