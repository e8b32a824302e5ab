"""The functions of `ode_rows` at their singular points, and as SciPy's users call them."""

import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import oracle
import pytest
import scipy.special as sc
from support import assert_close, function_named

import truncad as ta


@pytest.mark.parametrize(
    ("f", "x", "want"),
    [
        (lambda x: ta.special.spherical_jn(0, x), 0.0, [1, 0, -1 / 6, 0, 1 / 120]),
        (lambda x: ta.special.spherical_jn(1, x, derivative=True), 0.0, [1 / 3, 0, -1 / 10]),
        (sc.ellipk, 0.0, np.array([1, 1 / 4, 9 / 64]) * math.pi / 2),
        (sc.ellipe, 0.0, np.array([1, -1 / 4, -3 / 64]) * math.pi / 2),
        (lambda x: sc.hyp2f1(1, 1, 2, x), 0.0, [1, 1 / 2, 1 / 3, 1 / 4]),
        (lambda x: sc.hyp1f1(-2, -3, x), 1.0, [11 / 6, 1, 1 / 6, 0, 0]),
        (lambda x: sc.hyp2f1(-2, 1, -2, x), 0.5, [2, 4, 8, 16, 32]),
        (lambda x: sc.hyp2f1(-2, 1, -2, x), 0.5 + 0j, [1.75, 2, 1, 0]),
        (lambda x: sc.hyp2f1(1, -2, -2, x), 0.5, [1.75, 2, 1, 0]),
        (lambda x: sc.hyp2f1(1, -2, -3, x), -3.0, [2, -4 / 3, 1 / 3, 0]),
        (lambda x: sc.eval_legendre(3, x), 1.0, [1, 6, 7.5, 2.5, 0]),
        (lambda x: sc.eval_legendre(-4, x), -1.0, [-1, 6, -7.5, 2.5, 0]),
        (lambda x: sc.eval_chebyu(-4, x), 0.5, [0, -4, -4, 0]),
        (lambda x: sc.sici(x)[0], 0.0, [0, 1, 0, -1 / 18]),
        (sc.i0e, 0.0, [1, -1, 3 / 4]),
        (sc.i1e, 0.0, [0, 1 / 2, -1 / 2]),
        (sc.dawsn, 0.0, [0, 1, 0, -2 / 3]),
        (sc.wofz, 0.0, [1, 2j / math.sqrt(math.pi), -1]),
    ],
)
def test_singular_points_of_the_equations(f, x, want):
    order = len(want) - 1
    assert_close(ta.taylor(f, x, order), want, 1e-14, 1e-15)
    assert_close(ta.compile(f, order)(x), ta.derivatives(f, x, order), 1e-14, 1e-15)


@pytest.mark.parametrize(
    ("name", "x"),
    [("i0e", 9.0), ("k1e", 9.0), ("dawsn", 4.0), ("wofz", 4.0), ("expi", 6.0), ("ellipk", 0.3)],
)
def test_high_orders_stay_accurate(name, x):
    with mp.workdps(120):
        want = np.array(oracle.CLOSED_FORMS[name](mp.mpf(x), 40), complex)
    assert_close(ta.taylor(function_named(name), x, 40), want, 1e-11)


@pytest.mark.parametrize(
    ("f", "words"),
    [
        (lambda v: sc.ive(v, 2.0), "order v of ive"),
        (lambda n: ta.special.spherical_yn(n, 2.0), "order n of spherical_yn"),
        (lambda b: sc.hyp2f1(1, b, 3, 0.5), "parameter b of hyp2f1"),
        (lambda beta: sc.eval_jacobi(3, 1, beta, 0.5), "parameter beta of eval_jacobi"),
    ],
)
def test_parameters_are_refused_by_name(f, words):
    with pytest.raises(TypeError, match=words):
        ta.derivatives(f, 2.0, 1)


@pytest.mark.parametrize(
    "f",
    [sc.k0e, sc.exp1, sc.ellipkm1, lambda x: sc.ive(2.5, x), lambda x: sc.airye(x)[0]],
)
def test_a_point_is_alone_in_its_batch(f):
    x = np.array([0.01, -1.0, 0.9, 4.0, math.nan, 70.0, 1e12])
    together = ta.derivatives(f, x, 3)
    assert np.isnan(together[:, [1, 4]]).all()
    assert np.isfinite(together[:, [0, 2, 3, 5, 6]]).all()
    np.testing.assert_array_equal(together.T, [ta.derivatives(f, each, 3) for each in x])


@pytest.mark.parametrize(("v", "z"), [(100, -1e-3), (100, 1e-3), (200, -1.0), (168, -600.0)])
def test_hyp0f1_with_a_large_parameter(v, z):
    want = oracle.derivatives(lambda z: mp.hyp0f1(v, z), z, 4)
    assert_close(ta.derivatives(lambda z: sc.hyp0f1(v, z), z, 4), want, 1e-12)


@pytest.mark.parametrize("z", [0.5, Fraction(1, 2), 0.5 + 0j, mp.mpf(0.5)], ids=repr)
def test_hyp2f1_that_ends_on_its_pole_is_what_its_scalars_make_it(z):
    def series(z):
        return ta.taylor(lambda y: sc.hyp2f1(-2, 1, -2, y), z, 3)

    is_power = isinstance(z, (float, Fraction))  # 1 / (1 − z), or else 1 + z + z²
    want = [2, 4, 8, 16] if is_power else [1.75, 2, 1, 0]
    assert_close(series(z).astype(complex), want)
    if isinstance(z, (float, complex)):
        assert_close(sc.hyp2f1(-2, 1, -2, z), want[0])
        assert_close(ta.compile(series, 0)(z)[0], want)


def test_whole_and_other_degrees_share_a_batch():
    n, x = np.array([60, 2.5, 3, 3, 0.5]), ta.variable(0.3, 1)
    want = [float(mp.legendre(each, 0.3)) for each in n.tolist()]
    assert_close(sc.eval_legendre(n, x).value, want, 1e-13)


def test_scipys_spherical_functions_under_lifted():
    def f(x):
        return sc.spherical_jn(2, x, derivative=True)

    with ta.lifted(f):
        got = ta.derivatives(f, 1.3, 1)
    assert_close(got, ta.derivatives(lambda x: ta.special.spherical_jn(2, x), 1.3, 2)[1:])
