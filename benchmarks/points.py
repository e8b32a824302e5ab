"""One point at a time, against num-dual and heyoka."""

from collections.abc import Iterator
from functools import partial

import contenders
import numpy as np
from measure import LOOPS, Table, check, looped, medians, progress
from workloads import Batch, eos, fike, paper

import truncad as ta


def one_point() -> Iterator[Table]:
    import num_dual

    table = Table("One point, order 3: µs")
    ours, theirs = ta.Number([1.1, 0.2, 0.3, 0.4]), num_dual.Dual3_64(1.1, 0.2, 0.6, 2.4)
    square = theirs * theirs
    check("num-dual", [square.value, square.third_derivative], (ours * ours).derivatives()[::3])
    times = medians({"eager": looped("x * x", x=ours), "num-dual": looped("x * x", x=theirs)})
    table.add("one product", times, LOOPS * 1e-6, (("num-dual", "eager"),))
    for formula in (paper, fike, eos):
        progress(f"{formula.__name__} at one point")
        f, batch, x = partial(formula, np), Batch(formula, 3), np.array([1.1])
        g, h = contenders.truncad_function(batch, "auto"), contenders.heyoka_function(batch)
        for name, got in [("num-dual", num_dual.third_derivative(f, 1.1)), ("heyoka", h(x))]:
            check(name, got, ta.derivatives(f, 1.1, 3))
        check("compile", g(1.1), ta.derivatives(f, 1.1, 3))
        times = medians(
            {
                "eager": looped("run(f, 1.1, 3)", run=ta.derivatives, f=f),
                "num-dual": looped("run(f, 1.1)", run=num_dual.third_derivative, f=f),
                "compiled": looped("g(1.1)", g=g),
                "heyoka": looped("h(x)", h=h, x=x),
            }
        )
        ratios = ("num-dual", "eager"), ("heyoka", "compiled")
        table.add(formula.__name__, times, LOOPS * 1e-6, ratios)
    yield table
