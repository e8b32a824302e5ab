"""SciPy's arguments and fields, ensembles, backends, and what the solver refuses."""

import pickle
import sys

import dask.array
import numpy as np
import pytest
import scipy.integrate
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from ode_systems import event, falling, ground, pendulum
from support import BACKENDS, needs_kernels, run_python

import truncad as ta


def circle(t, y):
    return [y[1], -y[0]]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_fields_are_those_of_scipy(sign):
    options = {
        "t_eval": sign * np.array([0, 0.3, 4, 7]),
        "dense_output": True,
        "events": [lambda t, y: y[1], event(lambda t, y: y[1], direction=1), lambda t, y: 1.0],
        "vectorized": True,
    }
    span = 0, sign * 7
    ours = ta.solve_ivp(circle, span, [0, 1], "RK45", jac=None, **options)
    theirs = scipy.integrate.solve_ivp(circle, span, [0, 1], rtol=1e-10, atol=1e-12, **options)
    assert ours.keys() >= theirs.keys()
    assert (ours.status, ours.success, ours.message) == (0, True, theirs.message)
    assert_allclose(ours.y, [np.sin(theirs.t), np.cos(theirs.t)], atol=1e-15)
    for name in "t_events", "y_events":
        for a, b in zip(ours[name][:2], theirs[name]):
            assert_allclose(a, b, atol=1e-8)
        assert len(ours[name][2]) == 0
    times = sign * np.linspace(0, 7, 50)
    assert_allclose(ours.sol(times), [np.sin(times), np.cos(times)], atol=1e-15)
    assert ours.sol(sign * 1.0).shape == (2,)
    assert (ours.sol.t_min, ours.sol.t_max) == (theirs.sol.t_min, theirs.sol.t_max)
    assert np.isnan(ours.sol(sign * 8)).all()


def test_bounds_on_the_steps_and_empty_problems():
    r = ta.solve_ivp(circle, (0, 1), [0, 1], first_step=0.01, max_step=0.25)
    assert r.t[1] == 0.01
    assert np.diff(r.t).max() <= 0.25 + 1e-15
    r = ta.solve_ivp(circle, (2, 2), [0, 1], t_eval=[2], dense_output=True)
    assert r.y.tolist() == [[0], [1]]
    assert r.sol(2).tolist() == [0, 1]
    assert ta.solve_ivp(circle, (0, 1), np.zeros((0, 3, 2)), t_eval=[1]).y.shape == (0, 3, 2, 1)


def mixed(t, y):
    """It has groups that are packed and ones that are not, and switches."""
    pull = np.sin(np.roll(y, 1) - y) - y * abs(y) + np.tanh(y[0] * t) / (2 + y[1] ** 2) ** 1.5
    return pull + np.exp(-(y[:3] ** 2)).sum() * (t < 1)


@needs_kernels
@settings(max_examples=4)
@given(st.integers(0, 99), st.sampled_from([3, 9]), st.sampled_from([3, 37]))
def test_each_system_gets_the_bits_that_it_gets_alone(seed, equations, count):
    starts = np.random.default_rng(seed).normal(size=(count, equations))
    options = {"t_eval": [0.5, 2], "events": CROSSING, "rtol": 1e-9}
    first, *others = (ode.solve((0, 2), starts, **options) for ode in MIXED)
    for other in others:
        assert_array_equal(other.y, first.y)
        assert_array_equal(other.t_events[0], first.t_events[0])
    for ode, i in zip(MIXED, [0, count // 2, count - 1]):
        alone = ode.solve((0, 2), starts[i], **options)
        assert_array_equal(alone.y, first.y[i])
        assert alone.nsteps == first.nsteps[i]


MIXED = [
    ta.ODE(mixed, 1, BACKENDS[0]),
    ta.ODE(mixed, 3, BACKENDS[0]),
    ta.ODE(mixed, 2, BACKENDS[-1]),
]
CROSSING = event(lambda t, y: y[0] - y[1])


def test_each_system_has_its_own_status():
    starts = np.array([[[-1.0], [0.75]], [[np.nan], [0.25]]])
    stop = event(lambda t, y: y[0] - 1, terminal=True)
    r = ta.solve_ivp(lambda t, y: y * y, (0, 1), starts, events=stop, dense_output=True)
    assert r.status.tolist() == [[0, 1], [-1, 0]]
    assert "NaN" in r.message[1, 0]
    assert_allclose(r.t[..., 1], [[1, 1 / 3], [0, 1]])
    assert_allclose(r.y[..., 0, 1], [[-0.5, 1], [np.nan, 1 / 3]])
    assert_allclose(r.t_events[0][..., 0], [[np.nan, 1 / 3], [np.nan, np.nan]])
    outputs = ta.solve_ivp(lambda t, y: y * y, (0, 1), starts, events=stop, t_eval=[0.25, 1]).y
    assert np.isnan(outputs[0, 1, 0]).tolist() == [False, True]
    assert_allclose(r.sol([0.25, 1]), outputs)


def test_a_dask_array_of_starts_is_lazy():
    starts = np.random.default_rng(0).uniform(1, 2, (5, 2, 2))
    chunks = dask.array.from_array(starts, (2, 1, 1))
    lazy, eager = (ta.solve_ivp(falling, (0, 2), x, events=ground()) for x in (chunks, starts))
    for name in "t", "y", "status", "message":
        assert isinstance(lazy[name], dask.array.Array)
        assert_array_equal(lazy[name].compute(scheduler="sync"), eager[name])
    assert_array_equal(lazy.y_events[0].compute(), eager.y_events[0])


def test_an_ode_and_its_result_are_pickled():
    ode = pickle.loads(pickle.dumps(ta.ODE(pendulum, threads=1)))
    r = ode.solve((0, 3), [ta.variable(1.0, 2), 0], dense_output=True)
    again = pickle.loads(pickle.dumps(r))
    assert type(again) is ta.OdeResult
    assert_array_equal(again.sol(2).coefficients, r.sol(2).coefficients)
    assert "success: True" in repr(again)


@pytest.mark.parametrize(
    ("change", "kind", "text"),
    [
        ({"fun": None}, TypeError, "fun must be"),
        ({"fun": lambda t, y: None}, TypeError, "returned None"),
        ({"fun": lambda t, y: [1, 2, 3]}, ValueError, "one slope for each"),
        ({"fun": lambda t, y: [float(y[0]), 0]}, TypeError, "float"),
        ({"t_span": 3}, ValueError, "two times"),
        ({"t_span": (0, np.nan)}, ValueError, "NaN"),
        ({"t_span": (0, [1, 2])}, ValueError, "one real number"),
        ({"y0": 1.0}, ValueError, r"\[y0\]"),
        ({"t_eval": [0, 2]}, ValueError, "within"),
        ({"t_eval": [1, 0]}, ValueError, "sorted"),
        ({"args": 2.0}, TypeError, "tuple"),
        ({"events": [1]}, TypeError, "events must"),
        ({"events": lambda t, y: y}, ValueError, "one number"),
        ({"events": event(lambda t, y: t, terminal=-1)}, ValueError, "terminal"),
        ({"rtol": -1}, ValueError, "rtol"),
        ({"atol": [1, 2, 3]}, ValueError, "atol"),
        ({"max_step": 0}, ValueError, "max_step"),
        ({"max_steps": 1.5}, TypeError, "max_steps"),
        ({"method": "Euler"}, ValueError, "method"),
        ({"tol": 1}, TypeError, "no option"),
    ],
)
def test_bad_input_is_named(change, kind, text):
    with pytest.raises(kind, match=text):
        ta.solve_ivp(**{"fun": circle, "t_span": (0, 1), "y0": [0, 1]} | change)


def unpacking(t, y):
    x, v = y
    return v, -x


@pytest.mark.parametrize("fun", [circle, unpacking, lambda t, y: np.eye(2) @ y])
def test_a_column_that_is_meant_as_one_system_is_named(fun):
    with pytest.raises((IndexError, ValueError), match=r"last axis of y0 .* np\.ravel\(y0\)"):
        ta.solve_ivp(fun, (0, 1), [[0.0], [1.0]])


def test_compile_refuses_a_solve():
    with pytest.raises(TypeError, match="compile"):
        ta.compile(lambda x: ta.solve_ivp(circle, (0, 1), [x, 0]).y[0, -1], 1)(1.0)


@needs_kernels
@pytest.mark.skipif(sys.platform != "linux", reason="signals and /proc")
def test_a_long_solve_keeps_no_steps_frees_the_gil_and_answers_ctrl_c():
    code = """
        import os, signal, sys, threading
        sys.modules["scipy"] = sys.modules["llvmlite"] = None
        import numpy as np, truncad as ta
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
        ode = ta.ODE(lambda t, y: [y[1], -y[0]], threads=2)
        def peak(end):
            steps = ode.solve((0, end), [0.0, 1.0], t_eval=[end]).nsteps
            with open("/proc/self/status") as status:
                return steps, int(status.read().partition("VmHWM:")[2].split()[0])
        (_, before), (steps, after) = peak(10), peak(5e5)
        assert steps > 4e5 and after < 1.1 * before
        for shape in (2,), (900, 2):
            try:
                threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
                ode.solve((0, np.inf), np.ones(shape), t_eval=[])
            except KeyboardInterrupt:
                print("stopped")
        """
    assert run_python(code).split() == ["stopped"] * 2
