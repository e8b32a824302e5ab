"""The Taylor method against heyoka's at its default tolerance, and DOP853 at its tightest."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from measure import Table, check, in_fresh_process, medians, memory, progress, seconds

import truncad as ta

MU = 0.012277471
SYSTEMS_IN_ENSEMBLE = 256
TIGHTEST = 100 * np.finfo(float).eps  # SciPy raises a lower rtol to this
BACKENDS = "native", "kernels"


def arenstorf(t: Any, state: Any, maths: Any = np) -> list[Any]:
    x, y, u, v = state
    earth = (1 - MU) * ((x + MU) ** 2 + y**2) ** -1.5
    moon = MU * ((x + (MU - 1)) ** 2 + y**2) ** -1.5
    pull = earth * (x + MU) + moon * (x + (MU - 1))
    return [u, v, x + 2 * v - pull, y - 2 * u - (earth + moon) * y]


def henon_heiles(t: Any, state: Any, maths: Any = np) -> list[Any]:
    x, y, u, v = state
    return [u, v, -x - 2 * x * y, -y - x**2 + y**2]


def double_pendulum(t: Any, state: Any, maths: Any = np) -> list[Any]:
    a, b, u, v = state
    sine, cosine = maths.sin(a - b), maths.cos(a - b)
    upper, lower = -(v**2) * sine - 2 * maths.sin(a), u**2 * sine - maths.sin(b)
    mass = 2 - cosine**2
    return [u, v, (upper - cosine * lower) / mass, (2 * lower - cosine * upper) / mass]


def lorenz(t: Any, state: Any, maths: Any = np) -> list[Any]:
    x, y, z = state
    return [10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z]


def pleiades(t: Any, state: Any, maths: Any = np) -> list[Any]:
    pulls = [0] * 14
    for i in range(7):
        for j in range(i):
            dx, dy = state[j] - state[i], state[7 + j] - state[7 + i]
            scale = (dx**2 + dy**2) ** -1.5
            for first, pull in (0, dx * scale), (7, dy * scale):
                pulls[first + i] += (j + 1.0) * pull
                pulls[first + j] -= (i + 1.0) * pull
    return [*state[14:], *pulls]


class Orbit(NamedTuple):
    fun: Callable[..., list[Any]]
    start: list[float]
    end: float


PLACES = [3, 3, -1, -3, 2, -2, 2, 3, -3, 2, 0, 0, -4, 4]
ORBITS = {
    "Arenstorf": Orbit(arenstorf, [0.994, 0, 0, -2.0015851063790825], 17.065216560157963),
    "Hénon–Heiles": Orbit(henon_heiles, [0, 0.1, 0.35, 0], 300),
    "double pendulum": Orbit(double_pendulum, [1, 1, 0, 0], 30),
    "Lorenz": Orbit(lorenz, [1, 1, 1], 20),
    "Pleiades": Orbit(pleiades, [*PLACES, 0, 0, 0, 0, 0, 1.75, -1.5, 0, 0, 0, -1.25, 1, 0, 0], 3),
}


def by_heyoka(orbit: Orbit, starts: Any) -> Callable[[], Any]:
    import heyoka

    names = heyoka.make_vars(*(f"y{i}" for i in range(len(orbit.start))))
    system = list(zip(names, orbit.fun(heyoka.time, names, heyoka)))
    lanes = heyoka.recommended_simd_size()
    if starts.ndim == 1:
        one = heyoka.taylor_adaptive(system, starts)
    else:
        batch = heyoka.taylor_adaptive_batch(system, starts[:lanes].T.copy())

    def alone() -> Any:
        one.time, one.state[:] = 0, starts
        one.propagate_until(orbit.end)
        return one.state.copy()

    def in_batches() -> Any:
        ends = np.empty_like(starts)
        for first in range(0, len(starts), lanes):
            batch.set_time(0.0)
            batch.state[:] = starts[first : first + lanes].T
            batch.propagate_until(orbit.end)
            ends[first : first + lanes] = batch.state.T
        return ends

    return alone if starts.ndim == 1 else in_batches


def by_truncad(orbit: Orbit, starts: Any, backend: Any) -> Callable[[], Any]:
    ode = ta.ODE(orbit.fun, threads=1, backend=backend)
    return lambda: ode.solve((0, orbit.end), starts).y[..., -1]


def by_dop853(orbit: Orbit, start: Any) -> Any:
    from scipy.integrate import solve_ivp

    tolerances = {"rtol": TIGHTEST, "atol": TIGHTEST}
    return solve_ivp(orbit.fun, (0, orbit.end), start, "DOP853", **tolerances).y[:, -1]


def first_result(name: str, contender: str) -> float:
    """For a fresh process, with the contender imported and its cache of code off."""
    orbit, make = ORBITS[name], partial(by_truncad, backend=contender)
    if contender == "heyoka":
        import heyoka

        getattr(heyoka.llvm_state, "set_diskcache_enabled", bool)(False)
    start = np.array(orbit.start, float)
    return seconds(lambda: (by_heyoka if contender == "heyoka" else make)(orbit, start)())


def peak_memory(end: float) -> tuple[int, int]:
    """The steps and the bytes, for a fresh process."""
    r = ta.ODE(henon_heiles, backend="kernels").solve((0, end), [0, 0.1, 0.35, 0], t_eval=[end])
    return int(r.nsteps), memory("VmHWM")


def timed(orbit: Orbit, starts: Any, others: dict[str, Callable[[], Any]]) -> dict[str, float]:
    runs = {backend: by_truncad(orbit, starts, backend) for backend in BACKENDS}
    runs |= {"heyoka": by_heyoka(orbit, starts), **others}
    want = runs["kernels"]()
    for name, run in runs.items():
        check(f"{name} on {orbit.fun.__name__}", run(), want, 1e-6)
    return medians(runs, 7)


def orbits() -> Iterator[Table]:
    one, many = Table("One orbit: µs"), Table("An ensemble of orbits: µs for each")
    against_heyoka = (("heyoka", "native"),)
    for name, orbit in ORBITS.items():
        progress(name)
        start = np.array(orbit.start, float)
        times = timed(orbit, start, {"DOP853": partial(by_dop853, orbit, start)})
        one.add(name, times, 1e-6, (*against_heyoka, ("DOP853", "kernels")))
        starts = start * (1 + 1e-8 * np.arange(SYSTEMS_IN_ENSEMBLE)[:, None])
        many.add(name, timed(orbit, starts, {}), 1e-6 * len(starts), against_heyoka)
    for table in one, many:
        table.add_geometric_means()
        yield table


def footprint() -> Iterator[Table]:
    first, peaks = Table("The first orbit: ms"), Table("A long orbit with t_eval")
    for name in ORBITS:
        times = {
            x: in_fresh_process(f"import odes; print(odes.first_result({name!r}, {x!r}))")[0]
            for x in ("auto", "native", "heyoka")
        }
        first.add(name, times, 1e-3, (("heyoka", "auto"), ("heyoka", "native")))
    for end in (1e2, 1e4, 1e6) if sys.platform == "linux" else ():
        steps, peak = in_fresh_process(f"import odes; print(*odes.peak_memory({end}))")
        peaks.add(f"to t = {end:,.0f}", {"steps": steps, "peak MB": peak / 1e6})
    yield from (first, peaks)
