"""The kernels' own functions of values, and native code's copies of them."""

import mpmath as mp
import numpy as np
import pytest
from support import needs_kernels

import truncad as ta
from truncad._settings import USES_KERNELS

pytestmark = needs_kernels
if USES_KERNELS:
    from truncad._backends.kernels.kernel_set import HAS_FMA
else:
    HAS_FMA = False

ULPS = {"tanh": 3, "cbrt": 2 if HAS_FMA else 4}
RNG = np.random.default_rng(0)
ANGLES = np.concatenate(
    [
        RNG.uniform(-10, 10, 1500),
        np.arange(1, 700_000, 1399) * np.pi / 2,
        np.geomspace(1e-300, 1e300, 500),
    ]
)
POINTS = {
    "exp": np.concatenate([RNG.uniform(-745, 709.7, 1500), RNG.uniform(-1, 1, 1000)]),
    "log": np.concatenate([np.geomspace(5e-324, 1e308, 1000), RNG.uniform(0.5, 2, 1500)]),
    "sin": ANGLES,
    "cos": ANGLES,
    "tanh": np.concatenate([RNG.uniform(-1, 1, 2000), -np.geomspace(1e-310, 1e300, 500), ANGLES]),
    "cbrt": np.concatenate([np.geomspace(5e-324, 1e308, 1000), RNG.uniform(0.1, 10, 1500)]),
}


@pytest.mark.parametrize("name", POINTS)
def test_within_their_ulps(name):
    got = ta.compile(getattr(np, name), 0)(POINTS[name])[0]
    with mp.workdps(40):
        errors = [float(abs(getattr(mp, name)(x) - y)) for x, y in zip(POINTS[name], got)]
    assert np.max(errors / np.spacing(abs(got))) < ULPS.get(name, 2)


def test_powers():
    x = np.concatenate([RNG.uniform(0.5, 2, 3000), np.geomspace(1e-320, 1e308, 1000)])
    y = np.concatenate(
        [RNG.uniform(-5, 5, 1500), RNG.uniform(-900, 900, 1500), RNG.uniform(-0.9, 0.9, 1000)]
    )
    power = ta.compile(np.power, 0, wrt=1)
    got = power(x, y)[0]
    with mp.workdps(40):
        errors = [float(abs(mp.power(a, b) - c)) for a, b, c in zip(x, y, got)]
    assert np.max(errors / np.spacing(got)) < (2 if HAS_FMA else 4)
    special = [0.0, -0.0, 1.0, -1.0, -2.0, 0.3, 3.0, 1e-310, 1e300, np.inf, -np.inf, np.nan]
    x, y = np.meshgrid(special, special)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(power(x, y)[0], x**y, rtol=4e-16)


@pytest.mark.skipif(not HAS_FMA, reason="these come from the C library")
def test_exact_values_come_out_exact():
    x, y = np.meshgrid(np.arange(1.0, 20), np.arange(12.0))
    want = x.astype(np.int64) ** y.astype(np.int64)
    assert ta.compile(np.power, 0, wrt=1)(x, y)[0].tolist() == want.tolist()
    roots = np.arange(-3000.0, 3000) / 8
    assert np.array_equal(ta.compile(np.cbrt, 0)(roots**3)[0], roots)


@pytest.mark.parametrize("copies", [1, 30])
def test_native_code_gives_the_same_bits_inline_and_by_calls(copies):
    def f(x, y):
        functions = [getattr(np, name) for name in POINTS] + [lambda x: x**1.3, lambda x: y / x]
        return [function(x * (1 + k)) for k in range(copies) for function in functions]

    special = [0.0, -0.0, np.inf, -np.inf, np.nan, 5e-324, 720.0, -720.0, -800.0]
    x = RNG.permutation(np.concatenate([*POINTS.values(), special]))
    x = np.concatenate([RNG.uniform(0.1, 5, 1000), x])
    y = np.where(x > 3, x[::-1], 0.7)
    kernels, native = (ta.compile(f, 1, backend=b)(x, y) for b in ("kernels", "native"))
    np.testing.assert_array_equal(native[0], kernels[0])
    assert np.array_equal(native[np.isfinite(kernels)], kernels[np.isfinite(kernels)])


@pytest.mark.parametrize("name", POINTS)
def test_special_values_are_numpys(name):
    x = np.array([0.0, -0.0, np.inf, -np.inf, np.nan, 5e-324, -1e-310, 800.0, -800.0, 1.0])
    got = ta.compile(getattr(np, name), 0)(x)[0]
    with np.errstate(all="ignore"):
        want = getattr(np, name)(x)
    np.testing.assert_allclose(got, want, rtol=4e-16)
    assert np.array_equal(np.signbit(got[want == 0]), np.signbit(want[want == 0]))


def test_a_quotient_rounds_as_in_float_code():
    mantissas = RNG.uniform(-2, 2, (2, 100_000))
    wide = np.ldexp(mantissas, RNG.integers(-1074, 1023, mantissas.shape).astype(np.intc))
    near_ties = 1 + RNG.integers(-40, 40, (2, 100_000)) * 2.0**-53
    special = RNG.choice([0.0, -0.0, np.inf, 1.0, 3.0], (2, 1000))
    a, b = np.hstack([RNG.uniform(-2, 2, (2, 2_000_000)), wide, near_ties, special])
    got = ta.compile(np.divide, 1, wrt=1, backend="kernels")(a, b)[0]
    with np.errstate(all="ignore"):
        want = a / b
    np.testing.assert_array_equal(got, want)
    assert np.array_equal(np.signbit(got[want == 0]), np.signbit(want[want == 0]))
