"""Carry a cloud of starts along a Kepler orbit by an order-6 map, beside direct integration.

One solve, from a start made of six variables, gives the map from the start to each later time.
"""

import sys
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import truncad as ta

# Position and velocity at the pericentre of an inclined orbit of eccentricity 0.5 and period 2π.
START = np.array([0.5, 0, 0, 0, 3**0.5 * np.cos(0.3), 3**0.5 * np.sin(0.3)])
SPREAD, POINTS = 0.002, 2000
TURNS = np.array([0.1, 0.3, 0.6, 0.85, 1])


def gravity(t: Any, state: Any) -> Any:
    position, velocity = state[:3], state[3:]
    return np.concatenate([velocity, -position / np.sum(position**2) ** 1.5])


ode = ta.ODE(gravity)


def flow(start: Any, turns: Any = TURNS) -> Any:
    return ode.solve((0, 2 * np.pi), start, t_eval=2 * np.pi * turns).y


def cloud(count: int = POINTS) -> Any:
    return np.random.default_rng(0).uniform(-SPREAD, SPREAD, (count, 6))


def mapped(offsets: Any) -> dict[int, Any]:
    """For the map and its lower orders, the states by point, component and time."""
    maps = flow(np.stack(ta.variables(START, 6)))
    cut: Any = {order: sum(map(maps.component, range(order + 1))) for order in (1, 2, 4, 6)}
    return {order: own.evaluate(*offsets.T[..., None, None]) for order, own in cut.items()}


def main(path: str = "orbit_cloud.png") -> None:
    offsets = cloud()
    direct = flow(START + offsets)
    by_order = mapped(offsets)
    orbit = flow(START, np.linspace(0, 1, 400))

    figure = Figure(figsize=(13, 4.2), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    for axes, states, title in [(left, direct, "direct"), (middle, by_order[6], "order-6 map")]:
        axes.plot(*orbit[:2], color="0.8", zorder=0)
        axes.plot(0, 0, "k*")
        for k, turn in enumerate(TURNS):
            axes.scatter(*states[:, :2, k].T, s=1, label=f"{turn:g}")
        axes.set(xlabel="x", ylabel="y", title=f"{POINTS} starts, {title}", aspect="equal")
    left.legend(title="turns", markerscale=5, loc="center")
    for order, states in by_order.items():
        errors = np.linalg.norm((states - direct)[:, :3], axis=1).max(axis=0)
        right.semilogy(TURNS, errors, "o-", label=f"order {order}")
        print(f"order {order}: the largest miss after one turn is {errors[-1]:.1e}")
    right.set(xlabel="turns", ylabel="largest distance", title="map against direct integration")
    right.legend()
    figure.savefig(path)
    print("wrote", path)


if __name__ == "__main__":
    main(*sys.argv[1:])
