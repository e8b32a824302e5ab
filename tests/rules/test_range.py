"""Answers inside the range of floats, with something outside it on the way."""

import math

import mpmath as mp
import numpy as np
import oracle
import pytest
import scipy.special as sc
from support import BACKENDS, assert_close, factorials, function_named

import truncad as ta

ORDER = 4
# The function's name and arguments, with None for the series; then its value and its slope.
CASES = [
    ("power", (None, 1.5), 1e300, 1e-40),
    ("power", (None, 1.5), 1e-200, 1e-200),
    ("power", (None, 2.5), 1e150, 1.0),
    ("power", (None, 7.3), 1e-60, 1e10),
    ("power", (None, -20), -1e17, 1e40),
    ("power", (None, 2000), 0.68, 1e20),
    ("power", (None, 1 / 3), 1e300, 1e-40),
    ("power", (2.7, None), -800.0, 1e70),
    ("power", (None, None), 1e-200, 1.0),
    ("cbrt", (None,), -1e300, 1e-40),
    ("hypot", (None, 1e-200), 1e-200, 1.0),
    ("hypot", (None, 1e250), 1e160, 1e160),
    ("hypot", (None, 1e250), 1e-105, 1e150),
    ("arctan2", (None, 1e-250), 1e-300, 1e-300),
    ("xlogy", (None, None), 1e170, 1.0),
    ("xlogy", (None, None), 1e-200, 1.0),
    ("xlogy", (1e250, None), 1e25, 1e-40),
    ("erf", (None,), 28.0, 1e60),
    ("erfc", (None,), -28.0, 1e60),
    ("erfcx", (None,), 1e200, 1e200),
    ("erfcx", (None,), -27.0, 1e-40),
    ("log_ndtr", (None,), -1e100, 1e90),
    ("exprel", (None,), -1e160, 1e150),
    ("exprel", (None,), 712.0, 1e-40),
    ("gamma", (None,), -1e-200, 1e-200),
    ("gamma", (None,), 175.5, 1e-40),
    ("gamma", (None,), -180.5, 1e60),
    ("gammaln", (None,), 1e200, 1e150),
    ("gammaln", (None,), -1e-200, 1e-200),
    ("digamma", (None,), 1e200, 1e200),
    ("digamma", (None,), 1e-160, 1e-170),
    ("polygamma", (2, None), 1e105, 1e150),
    ("polygamma", (3, None), -1e-60, 1e-60),
    ("polygamma", (100, None), 2000.0, 1.0),
    ("polygamma", (200, None), 100.0, 1.0),
    ("lambertw", (None,), 1e300, 1e250),
    ("i1", (None,), 1e-200, 1.0),
    ("j1", (None,), -1e-300, 1e60),
    ("jv", (-3, None), -1e-120, 1.0),
    ("jv", (40, None), 1e-7, 1e10),
    ("iv", (200, None), 3.0, 1e30),
    ("iv", (-2.3, None), 1e-100, 1e-100),
    ("y0", (None,), 1e-200, 1e-200),
    ("y0", (None,), 1e-307, 1e-3),
    ("k0", (None,), 1e-310, 1e-300),
    ("yv", (-1, None), 1e-305, 1e-306),
    ("k1", (None,), 1e-305, 1e-306),
    ("yv", (-2.3, None), 1e-100, 1e-100),
    ("kv", (2.3, None), 1e-100, 1e-100),
    ("k1", (None,), 712.0, 1e60),
]


def exact_series(name, fixed, x):
    """By differences, or by the closed forms where those would take long."""
    arguments = [mp.mpf(x if given is None else given) for given in fixed]
    if name in oracle.CLOSED_FORMS:
        with mp.workdps(40):
            return oracle.CLOSED_FORMS[name](*arguments, ORDER)
    f = oracle.function_named(name)
    radius = 1 if name in ("erf", "erfc") or fixed == (2.7, None) else abs(x)
    if name in ("erf", "erfc"):  # the constant would hide the rest
        f = lambda t: mp.erfc(abs(t)) * (-1 if name == "erf" or x < 0 else 1)  # noqa: E731
    with mp.workdps(40):
        want = oracle.taylor(
            lambda t: f(*(t if given is None else given for given in fixed)),
            x,
            ORDER,
            radius,
            -1500,
        )
        return [oracle.function_named(name)(*arguments), *want[1:]]


@pytest.mark.parametrize(("name", "fixed", "x", "slope"), CASES, ids=str)
def test_every_coefficient_in_range(name, fixed, x, slope):
    def f(t):
        a = x + slope * t
        return function_named(name)(*(a if given is None else given for given in fixed))

    want = [c * mp.mpf(slope) ** k for k, c in enumerate(exact_series(name, fixed, x))]
    want = np.array(want, float)
    is_held = abs(want) < 1e305
    assert np.any(is_held[1:] & (abs(want[1:]) > 1e-300))
    results = [ta.taylor(f, 0.0, ORDER), ta.taylor(f, np.zeros(3), ORDER)[:, 1]]
    for backend in BACKENDS:
        results.append(ta.compile(f, ORDER, backend=backend)(np.zeros(3))[:, 1] / factorials(ORDER))
    for got in results:
        assert_close(got[is_held], want[is_held], 1e-12, atol=1e-305)
        assert not np.isfinite(got[np.isinf(want)]).any()


def test_a_curved_inner_series():
    got = ta.derivatives(lambda x: (x * x) ** 2.3, 1e-100, 7)
    want = [mp.ff(2 * mp.mpf(2.3), k) * mp.mpf(1e-100) ** (2 * mp.mpf(2.3) - k) for k in range(8)]
    assert_close(got, want, 1e-10)


def test_variables_of_different_sizes():
    got = ta.partials(sc.xlogy, (1e-200, 1e-100), 2)
    assert_close(
        [got[1, 0], got[0, 1], got[1, 1], got[0, 2]], [math.log(1e-100), 1e-100, 1e100, -1]
    )


def test_a_flat_tail_stays_flat_under_a_huge_slope():
    assert ta.derivatives(lambda x: sc.erf(1e200 * x), 1.0, 3).tolist() == [1, 0, 0, 0]


def test_logaddexp2_keeps_the_gap_between_large_arguments():
    assert_close(ta.derivatives(lambda x: np.logaddexp2(x, 1e15), 1e15 + 1, 1)[1], 2 / 3)


@pytest.mark.parametrize("order", [3, 4, 9, 30])
def test_log_ndtr_on_both_sides_of_each_centre(order):
    x = np.array([-11, -8, -5.75, -4, -2.5, -1.25, -0.25, 0.5])
    x = np.concatenate([x, x[1:] - 1e-9, [0, 1.249]])
    got = ta.taylor(sc.log_ndtr, x, order)
    with mp.workdps(100):
        for i, at in enumerate(map(mp.mpf, x)):
            # The logarithm of the series of Φ, whose derivatives are Hermite functions.
            slopes = [mp.hermite(k, -at / mp.sqrt(2)) / mp.sqrt(2) ** k for k in range(order + 1)]
            slopes = [c * mp.npdf(at) / mp.ncdf(at) / mp.factorial(k) for k, c in enumerate(slopes)]
            area, h = [c / k for k, c in enumerate(slopes, start=1)], []
            for k in range(order + 1):
                h.append(slopes[k] - mp.fdot(area[:k], h[::-1]))
            for k in range(1, order + 1):
                assert abs(got[k, i] - h[k - 1] / k) < 1e-13 * (abs(h[k - 1] / k) + abs(h[k]))
