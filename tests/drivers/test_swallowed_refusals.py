"""Code that catches a refusal gives the right derivatives, or is refused in its turn."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import dask.array as da
import numpy as np
import pytest
import scipy.special as sp
from support import assert_close

import truncad as ta

SLOPES = {
    "one float": lambda f, x: ta.derivatives(f, x, 1)[1],
    "taylor": lambda f, x: ta.taylor(f, x, 2)[1],
    "args": lambda f, x: ta.derivatives(lambda x, a: f(x), x, 1, args=(1,))[1],
    "seed": lambda f, x: ta.derivatives(f, x, 1, seed=(2,))[1],
    "fraction": lambda f, x: float(ta.derivatives(f, Fraction(x), 1)[1]),
    "batch": lambda f, x: ta.derivatives(f, np.full(3, x), 1)[1, 2],
    "partials": lambda f, x: ta.partials(lambda a, x: a * f(x), (2.0, x), 2)[1, 1],
    "gradient": lambda f, x: ta.gradient(lambda v: f(v[0]) + v[1], [x] * 20)[0],
    "jacobian": lambda f, x: ta.jacobian(lambda v: [v[1], f(v[0])], [x, 1])[1, 0],
    "hessian": lambda f, x: ta.hessian(lambda v: f(v[0]) * v[1], [x, 1])[0, 1],
    "outer": lambda f, x: ta.derivatives(
        lambda x: ta.derivatives(lambda y: y * f(x), 1.0, 1)[1], x, 1
    )[1],
    "inner": lambda f, x: ta.derivatives(lambda a: ta.derivatives(f, x + 0 * a, 1)[1], 1.0, 1)[0],
    "own Number": lambda f, x: np.sum(
        ta.derivatives(lambda y, a: y * f(a) + 0 * a, 1.0, 1, args=(ta.variable(x, 1),))[1]
    ).coefficients[1],
    "implicit": lambda f, x: ta.implicit(
        lambda y, p: y - f(p), f(x), ta.variable(x, 1)
    ).coefficients[1],
    "primitive": lambda f, x: ta.derivatives(ta.primitive(lambda x: x - np.sin(x), f), x, 2)[2],
    "dask": lambda f, x: ta.derivatives(f, da.full(4, x, chunks=2), 1).compute()[1, 3],
    "thread": lambda f, x: ta.derivatives(lambda x: in_a_thread(f, x), x, 1)[1],
    "compiled": lambda f, x: ta.compile(f, 1)(x)[1],
    "compiled batch": lambda f, x: ta.compile(f, 1)(np.full(3, x))[1, 2],
    "compiled inner": lambda f, x: ta.compile(lambda x: ta.derivatives(f, x, 1)[1], 0)(x)[0],
    "compiled twice": lambda f, x: ta.compile(ta.compile(f, 1), 0)(x)[0, 1],
    "compiled primitive": lambda f, x: ta.compile(ta.primitive(lambda x: x - np.sin(x), f), 2)(x)[
        2
    ],
    "pickled": lambda f, x: pickle.loads(pickle.dumps(ta.compile(f, 1)))(x)[1],
}
every_route = pytest.mark.parametrize("slope", SLOPES.values(), ids=SLOPES)


def in_a_thread(f, x):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(f, x).result()


def capped(x):
    try:
        return math.exp(x)
    except TypeError:
        return 1e308


def right_value_at_zero(x):
    try:
        return math.cos(x)
    except TypeError:
        return 1.0


def through_the_value(x):
    try:
        return x + math.cos(x)
    except TypeError:
        return x + ta.cos(getattr(x, "value", x))


def without_a_rule(x):
    try:
        return x + sp.dawsn(x) * sp.kelvin(x + 1)[0].real
    except TypeError:
        return x


def into_floats(x):
    total = np.zeros(np.shape(x))
    try:
        np.exp(x, out=total)
    except TypeError:
        return 1 + x
    return total[()]


def right_fallback(x):
    try:
        return 1 - math.cos(x)
    except TypeError:
        return 1 - np.cos(x)


@every_route
@pytest.mark.parametrize(
    "f", [capped, right_value_at_zero, through_the_value, without_a_rule, into_floats]
)
def test_a_stand_in_is_refused(slope, f):
    with pytest.raises(TypeError, match=r"refusal at .*test_swallowed_refusals.py:\d+"):
        slope(f, 0.0)


@every_route
def test_a_right_fallback_works(slope):
    for x in (0.0, 1e-5, 2.0):
        assert_close(slope(right_fallback, x), math.sin(x))


def test_the_message_names_the_refusal_its_place_and_the_remedy():
    with pytest.raises(TypeError, match=r"in capped: a plain number.*Write np\.sin"):
        ta.derivatives(capped, 1.0, 1)


def test_a_value_that_cancels_is_no_fault():
    def f(x):
        return np.float64(1) - right_fallback(x) - np.cos(x) + np.exp(x) * np.exp(-x) - 1

    x = np.linspace(-3, 3, 200)
    assert_close(ta.derivatives(f, x, 1), np.zeros((2, 200)), atol=1e-14)
    assert_close(ta.compile(f, 1)(x), np.zeros((2, 200)), atol=1e-14)


def test_a_right_fallback_beside_a_solver_on_values():
    def f(x):
        return ta.implicit(lambda y, p: y * y - p, math.sqrt(x.value), x) + right_fallback(x)

    assert_close(ta.derivatives(f, 4.0, 1)[1], 0.25 + math.sin(4))


def test_order_zero_needs_the_value_alone():
    assert ta.derivatives(through_the_value, 0.0, 0).tolist() == [1]


def test_f_runs_once_without_a_refusal_of_its_own():
    calls, stranger = [], ta.variable(1.0, 1)

    def f(x):
        calls.append(np.iterable(x))
        capped(stranger)
        return x

    ta.derivatives(f, 1.0, 1), ta.derivatives(f, [1.0], 1), ta.gradient(f, [1.0])
    assert len(calls) == 3


def test_what_fails_on_floats_cannot_be_checked():
    with pytest.raises(TypeError, match=r"cannot be checked.*OverflowError"):
        ta.derivatives(capped, 1000.0, 1)


def test_a_swallowed_branch_is_checked_at_the_points_asked_for():
    def f(x):
        try:
            if abs(float(x) - 7) < 1e-4 or x <= 0:
                return 0 * x
        except TypeError:
            pass
        return x

    g = ta.compile(f, 1)
    for _ in range(2):
        assert g(2.0).tolist() == [2, 1]
        assert g(np.array([1.0, 3.0])).tolist() == [[1, 3], [1, 1]]
    for x in (7.0, 0.0, np.array([1.0, 7.0, 9.0])):
        with pytest.raises(TypeError, match="went on after a refusal"):
            g(x)
    with pytest.raises(TypeError, match="cannot be checked"):
        g.to_c("f")


def test_asking_whether_x_is_an_array():
    g = ta.compile(lambda x: np.array([v * v for v in x]) if np.iterable(x) else x * x, 1)
    assert pickle.loads(pickle.dumps(g))([3.0]).tolist() == [[9], [6]]
    with pytest.raises(TypeError, match="across points"):
        ta.compile(lambda x: x / len(x) if np.iterable(x) else x, 1)


@pytest.mark.parametrize("route", ["one float", "gradient", "compiled"])
def test_complex_numbers_in_object_arrays(route):
    slope = SLOPES[route]
    asks_the_elements = np.array([1j], object).imag[0] == 1  # as NumPy does from 2.5
    for f, want in [
        (lambda t: np.array([np.exp(1j * t), t]).imag[0], math.cos(1)),
        (lambda t: (np.array([t, t]) * (1 + 1j)).real[0], 1.0),
    ]:
        if asks_the_elements:
            assert_close(slope(f, 1.0), want)
        else:
            with pytest.raises(TypeError, match="object array"):
                slope(f, 1.0)
    assert_close(slope(lambda t: np.array([np.exp(1j * t), t])[0].imag, 1.0), math.cos(1))
