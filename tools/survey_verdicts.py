"""Judge the surveys' derivatives by differences of f on floats, and count the verdicts."""

import sys
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import truncad as ta

ORDER = 3


class Example(NamedTuple):
    name: str
    f: Callable[[Any], Any]
    x: float


@cache
def differences(f: Callable[[Any], Any], x: float, side: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The derivatives and their errors, from both sides of x, or one if ``side`` is ±1."""
    nodes = side * np.arange(7.0) if side else np.arange(-3.0, 4.0)
    weights = np.linalg.inv(np.vander(nodes, increasing=True))[: ORDER + 1]
    weights *= np.array([1, 1, 2, 6])[:, None]
    rows, noises = [], []
    for h in 0.02 * (abs(x) or 1.0) * 0.4 ** np.arange(16):
        with suppress(Exception):  # the step leaves f's domain
            values = np.array([np.ravel(f(float(x + h * node))) for node in nodes], float)
            scale = h ** -np.arange(ORDER + 1.0)[:, None]
            rows.append(weights @ values * scale)
            noises.append(abs(weights) @ abs(values) * scale * 1e-15)
    if len(rows) < 2:
        return np.full((ORDER + 1, 1), np.nan), np.zeros((ORDER + 1, 1))
    errors = abs(np.diff(rows, axis=0)) + noises[1:]
    best = np.nan_to_num(errors, nan=np.inf).argmin(axis=0)[None]
    estimates = np.take_along_axis(np.array(rows[1:]), best, 0)[0]
    return estimates, np.take_along_axis(errors, best, 0)[0]


def verdict(example: Example, compute: Callable[[], Any]) -> tuple[str, str]:
    """At a kink or a jump, the derivatives from either side are right."""
    try:
        got = np.reshape(np.asarray(compute(), float), (ORDER + 1, -1))
    except Exception as error:
        return "refused", f"{type(error).__name__}: {' '.join(str(error).split())[:250]}"
    if not np.isfinite(got).all():
        return "not finite", str(got.T[0])
    for side in (0, 1, -1):
        expected, errors = differences(example.f, example.x, side)
        if np.all(abs(got - expected) <= 1e-6 * abs(expected) + 20 * errors):
            return "right", ""
    expected = differences(example.f, example.x, 0)[0]
    if np.isnan(expected).all():
        return "unchecked", "f fails on floats at the points nearby"
    return "wrong", f"{got.T[:3].tolist()}, not {expected.T[:3].tolist()}"


def verdicts(example: Example, *, compiled: bool = True) -> dict[str, tuple[str, str]]:
    _, f, x = example
    found = {"eager": verdict(example, lambda: ta.derivatives(f, x, ORDER))}
    if compiled:
        found["compiled"] = verdict(example, lambda: ta.compile(lambda x: f(x), ORDER)(x))
    return found


class Survey:
    """One run of a script. Its arguments are the names to try, and -v to hear of all failures."""

    def __init__(self) -> None:
        self.names = {name for name in sys.argv[1:] if name != "-v"}
        self._is_verbose = "-v" in sys.argv
        self._counts: dict[str, Counter[str]] = {"eager": Counter(), "compiled": Counter()}

    def judge(self, example: Example, *, compiled: bool = True) -> None:
        for way, (word, why) in verdicts(example, compiled=compiled).items():
            self._counts[way][word] += 1
            if word == "wrong" or (self._is_verbose and why):
                print(f"{example.name} at {example.x}, {way}: {word}: {why}", flush=True)

    def report(self) -> None:
        for way, count in self._counts.items():
            print(f"{way}: {count['right']} of {count.total()} right; {dict(count)}")
