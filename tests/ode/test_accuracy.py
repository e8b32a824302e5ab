"""Known solutions, and right-hand sides as people write them."""

import math
import numbers

import mpmath
import numpy as np
import pytest
import scipy.integrate
import scipy.linalg
import scipy.sparse
from numpy.testing import assert_allclose
from ode_systems import (
    ARENSTORF_PERIOD,
    ARENSTORF_START,
    PLEIADES_START,
    arenstorf,
    event,
    kepler,
    pendulum,
    pleiades,
)
from support import function_named, needs_kernels

import truncad as ta
from truncad._rules import RULES
from truncad._rules.row import PARAMETER


@needs_kernels
def test_the_arenstorf_orbit_closes():
    r = ta.solve_ivp(arenstorf, (0, ARENSTORF_PERIOD), ARENSTORF_START)
    assert abs(r.y[:, -1] - ARENSTORF_START).max() < 1e-9
    assert r.nfev == r.nsteps + 1 < 250


@pytest.mark.parametrize("angle", [0.1, 1.0, 3.0])
def test_the_period_of_a_pendulum_is_the_elliptic_integral(angle):
    rising = event(lambda t, y: y[0], terminal=2, direction=1)
    first, second = ta.solve_ivp(pendulum, (0, np.inf), [angle, 0], events=rising).t_events[0]
    with mpmath.workdps(30):
        assert abs(second - first - 4 * mpmath.ellipk(mpmath.sin(angle / 2) ** 2)) < 1e-13


@needs_kernels
@pytest.mark.parametrize("e", [0.05, 0.5, 0.9])
def test_a_kepler_orbit_keeps_its_energy_over_a_thousand_turns(e):
    times = np.linspace(0, 2000 * np.pi, 334)
    start = [1 - e, 0, 0, math.sqrt((1 + e) / (1 - e))]
    x, y, u, v = ta.solve_ivp(kepler, times[[0, -1]], start, t_eval=times).y
    energy = (u**2 + v**2) / 2 - 1 / np.hypot(x, y)
    assert abs(energy / energy[0] - 1).max() < 1e-12


@needs_kernels
def test_seven_bodies_in_array_operations_agree_with_dop853():
    times = np.linspace(0, 3, 7)
    theirs = scipy.integrate.solve_ivp(
        pleiades, (0, 3), PLEIADES_START, "DOP853", times, rtol=1e-13, atol=1e-13
    )
    ours = ta.solve_ivp(pleiades, (0, 3), PLEIADES_START, t_eval=times)
    assert_allclose(ours.y, theirs.y, rtol=0, atol=1e-9)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-7, 1e-11])
def test_the_error_follows_the_tolerance(tolerance):
    r = ta.solve_ivp(lambda t, y: [y[1], -y[0]], (0, 10), [0, 1], rtol=tolerance, atol=tolerance)
    assert abs(r.y - [np.sin(r.t), np.cos(r.t)]).max() < tolerance


def test_without_atol_a_decay_keeps_its_digits():
    r = ta.solve_ivp(lambda t, y: [-y[0], y[0]], (0, 60), [1, 0], atol=0)
    assert_allclose(r.y[:, -1], [math.exp(-60), 1], rtol=1e-14)


@pytest.mark.parametrize("rate", [1e-30, 1e-17, 1e18, 1e40])
def test_any_unit_of_time_serves(rate):
    r = ta.solve_ivp(lambda t, y: [rate * y[1], -rate * y[0]], (0, 10 / rate), [0, 1])
    assert_allclose(r.y[:, -1], [math.sin(10), math.cos(10)], rtol=1e-14)
    assert r.nsteps < 20


@needs_kernels
def test_rounding_in_the_right_hand_side_does_not_stall_the_steps():
    r = ta.solve_ivp(lambda t, y: [y[1], 1e9 - y[0]], (0, 100), [1e9 + 1, 0])
    assert r.nsteps < 300
    assert abs(r.y[1, -1] + math.sin(100)) < 1e-5


A = np.array([[0, 1.0, 0], [-2, -0.1, 0.5], [0, 0.3, -1]])


def into_zeros(t, y, matrix):
    slopes = np.zeros_like(y)
    for i, row in enumerate(matrix):
        slopes[i] += row @ y
    return slopes


def unpacking(t, state, matrix):
    x, v, w = state
    return v, matrix[1, 0] * x - 0.1 * v + w / 2, np.dot(matrix[2], [x, v, w])


def in_place(t, y, matrix):
    y = np.array(y)
    y *= 2
    return matrix.dot(y) / 2


@pytest.mark.parametrize(
    "fun",
    [
        into_zeros,
        unpacking,
        in_place,
        lambda t, y, m: m @ np.asarray(y),
        lambda t, y, m: np.array([row @ y for row in m]),
        lambda t, y, m: np.einsum("ij,j", m, y),
        lambda t, y, m: np.linalg.solve(np.linalg.inv(A), y),
        lambda t, y, m: [math.fsum(m[0]) * y[1], *(m[1:] @ y)],
        lambda t, y, m: m @ y.reshape(3, 1),
        lambda t, y, m: scipy.sparse.csr_matrix(A).dot(y),
    ],
)
def test_the_ways_to_write_a_right_hand_side(fun):
    r = ta.solve_ivp(fun, (0, 2), [1, 0, -1], args=(A,))
    assert_allclose(r.y[:, -1], scipy.linalg.expm(2 * A) @ [1, 0, -1], atol=2e-14)


def test_an_ode_follows_its_args_and_records_once():
    calls = []

    def fun(t, y, rate, power):
        calls.append(t)
        return -rate * y**power

    ode = ta.ODE(fun)
    for rate, power in (1.0, 2.0), (3.0, 2.0), (0.5, 2.7), (2.0, 3.0):
        want = (1 + (power - 1) * rate) ** (1 / (1 - power))
        assert_allclose(ode.solve((0, 1), [1.0], args=(rate, power)).y[0, -1], want, rtol=1e-15)
    assert len(calls) == 1


def test_args_that_are_frozen_are_never_stale():
    ode, table = ta.ODE(lambda t, y, k, d: math.sqrt(k) * d["rate"]), {"rate": 1}
    for k, table["rate"] in (4.0, 1), (9.0, 1), (9.0, 5):
        assert ode.solve((0, 1), [0], args=(k, table)).y[0, -1] == math.sqrt(k) * table["rate"]


@pytest.mark.parametrize(
    ("rate", "shape", "runs"),
    [
        (lambda k: k if isinstance(k, float) else 0.0, (), 1),
        (lambda k: k if isinstance(k, numbers.Real) and np.isscalar(k) else 0.0, (), 1),
        (lambda k: k[0] if isinstance(k, np.ndarray) and not np.isscalar(k) else 0.0, (2,), 1),
        (lambda k: math.fabs(k) if isinstance(k, float) else 0.0, (), 4),  # which freezes k
    ],
)
def test_args_pass_for_their_own_type(rate, shape, runs):
    calls = []
    ode = ta.ODE(lambda t, y, k: calls.append(t) or -rate(k) * y)
    for k in 2.0, 3.0:
        r = ode.solve((0, 1), [1.0], args=(np.full(shape, k) if shape else k,))
        assert_allclose(r.y[0, -1], math.exp(-k), rtol=1e-14)
    assert len(calls) == runs


def test_roots_primitives_and_drivers_in_the_right_hand_side():
    tan = ta.primitive(math.tan, lambda x: 1 + tan(x) ** 2)

    def fun(t, y):
        cube_root = ta.root(lambda z, c: z**3 - c, 1.0, y[1] ** 3)
        return [tan(t), cube_root, *ta.gradient(lambda q: -(q @ q) / 2, y[2:])]

    def end(scale):
        return ta.solve_ivp(fun, (0, 1), scale * np.array([0, 1, 1, 2]), rtol=1e-11).y[:, -1]

    linear = np.array([0, math.e, 1 / math.e, 2 / math.e])
    want = linear - [math.log(math.cos(1)), 0, 0, 0]
    assert_allclose(end(1.0), want, rtol=1e-11)
    assert_allclose(ta.derivatives(end, 1.0, 2), [want, linear, 0 * linear], atol=1e-10)


def integrand(rule):
    """The function along a short path within its domain, with 2 for each parameter.

    Of SciPy's functions only the last argument moves, since the others take seconds to prepare.
    """

    def f(t):
        arguments = []
        for i, (low, high) in enumerate(rule.domain):
            first = max(low, 0) + min(high - max(low, 0), 1) * (0.31 + 0.13 * i)
            is_shape = rule.module != "numpy" and i < len(rule.domain) - 1
            x = first if is_shape else first + t / (8 + 3 * i)
            arguments.append(2 if (low, high) == PARAMETER else x)
        return function_named(rule.name)(*arguments)

    return f


@needs_kernels
@pytest.mark.parametrize(
    "name",
    [pytest.param(x, marks=[pytest.mark.slow] * (RULES[x].module != "numpy")) for x in RULES],
)
def test_every_function_of_the_table_integrates_with_floats_and_numbers(name):
    f = integrand(RULES[name])
    nodes, weights = np.polynomial.legendre.leggauss(12)

    def area(shift):
        return ta.solve_ivp(lambda t, y: f(t + shift), (0, 0.5), [0], rtol=1e-6, atol=1e-6)

    r, want = area(0.0), weights @ [f(x) for x in (nodes + 1) / 4] / 4
    assert r.nfev < 8  # the check at a step's end would make up for a wrong series
    assert_allclose(r.y[0, -1], want, rtol=1e-6, atol=1e-6)
    if RULES[name].module != "numpy" and sum(x != PARAMETER for x in RULES[name].domain) > 1:
        return  # on Numbers, these take too long to prepare
    lifted = area(ta.variable(0.0, 1)).y[0, -1]
    assert_allclose(lifted.coefficients, [want, f(0.5) - f(0.0)], rtol=1e-6, atol=1e-6)


def test_each_kink_of_the_table_has_a_switch():
    """Else the steps would creep up to it, and the derivatives would miss its jump."""
    for rule in (rule for rule in RULES.values() if rule.kink):
        f, count = function_named(rule.name), len(rule.domain)

        def fun(t, y, f=f, count=count):
            x = 3 * t - 1.7
            return f(*{"where": [x > 0, t, 1.0], "ive": [1, x]}.get(f.__name__, [x, 0.6][:count]))

        r = ta.solve_ivp(fun, (0, 1), [0], rtol=1e-8, atol=1e-8)
        assert 1 < r.nsteps < 12, rule.name


def test_mpmath_starts_run_at_their_precision():
    with mpmath.workdps(40):
        lowest = event(lambda t, y: y[0], terminal=True)
        r = ta.solve_ivp(pendulum, (0, 9), [mpmath.mpf(1), 0], events=lowest, dense_output=True)
        assert abs(r.t[-1] - mpmath.ellipk(mpmath.sin(0.5) ** 2)) < 1e-39
        angle, speed = r.sol(mpmath.mpf(1) / 3)
        assert abs(speed**2 / 2 - mpmath.cos(angle) + mpmath.cos(1)) < 1e-39
        r = ta.solve_ivp(
            lambda t, y: [abs(t - 1) + 30 * t**29, y[1] / 3], (0, 2), [0, mpmath.mpf(1)]
        )
        assert abs(r.y[:, -1] / [1 + 2**30, mpmath.exp(mpmath.mpf(2) / 3)] - 1).max() < 1e-39


def test_complex_starts():
    times = np.array([0.5, 3])
    r = ta.solve_ivp(lambda t, z: 1j * z * abs(z) ** 2, (0, 3), [2 + 0j, 0], t_eval=times)
    assert_allclose(r.y, [2 * np.exp(4j * times), 0 * times], atol=1e-13)
    assert r.t.dtype == float
    r = ta.solve_ivp(lambda t, z: 1j * z, (0, 2), [1], events=lambda t, z: z[0].real)
    assert_allclose(r.t_events[0], [np.pi / 2], rtol=1e-15)
