"""`limit` against exact fractions, mpmath next to the point, and known expansions."""

import math
from fractions import Fraction
from functools import partial

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import cos, exp, inf, log, nan, pi, sin, sqrt
from numpy.testing import assert_allclose
from scipy import special

import truncad as ta
from truncad._number.apply import apply
from truncad._rules import RULES

SINC = [1, 0, -1 / 3, 0, 1 / 5]
SOFTPLUS = [log(2), 1 / 2, 1 / 4, 0, -1 / 8]
# The function, the point, and the derivatives from either side.
TWO_SIDED = {
    "sinc": (lambda x: sin(x) / x, 0, SINC),
    "guarded sinc": (lambda x: 1 if x == 0 else sin(x) / x, 0.0, SINC),
    "where": (lambda x: np.where(x == 0, 1, sin(x) / np.where(x, x, 1)), 0, SINC),
    "softplus": (lambda x: np.maximum(0, x) + np.log1p(exp(-abs(x))), 0, SOFTPLUS),
    "Python's max": (lambda x: max(x, 0) + log(1 + exp(min(x, -x))), 0, SOFTPLUS),
    "poles": (lambda x: 1 / x - 1 / sin(x), 0, [0, -1 / 6, 0, -7 / 60]),
    "double poles": (lambda x: 1 / x**2 - 1 / sin(x) ** 2, 0, [-1 / 3, 0, -2 / 15]),
    "rounded poles": (lambda x: (0.7 * x) ** -2 - 1 / sin(0.7 * x) ** 2, 0, [-1 / 3, 0]),
    "Langevin": (lambda x: 1 / np.tanh(x) - 1 / x, 0, [0, 1 / 3, 0, -2 / 15]),
    "deep": (lambda x: (sin(np.tan(x)) - np.tan(sin(x))) / x**7, 0, [-1 / 30, 0, -29 / 378]),
    "high power": (lambda x: (sin(x) / x) ** 200 * x**300 / x**300, 0, [1, 0, -200 / 3]),
    "root": (lambda x: sqrt(x**4), 0, [0, 0, 2, 0]),
    "Euler": (lambda x: (1 + x) ** (1 / x), 0, [math.e, -math.e / 2, 11 * math.e / 12]),
    "at one": (lambda x: log(x) / (x - 1), 1, [1, -1 / 2, 2 / 3]),
    "at pi": (lambda x: sin(x) / (x - pi), pi, [-1, 0, 1 / 3]),
    "over sine": (lambda x: (x - pi) / sin(x), pi, [-1, 0, -1 / 3]),
    "at a root": (lambda x: (x * x - 2) / (x - sqrt(2)), sqrt(2), [2 * sqrt(2), 1, 0]),
    "at a tenth": (lambda x: (x**3 - 0.001) / (x - 0.1), 0.1, [0.03, 0.3, 2, 0]),
    "tangent": (lambda x: (x - pi / 2) * np.tan(x), pi / 2, [-1, 0, 2 / 3]),
    "tiny scale": (lambda x: (1 - cos(1e-20 * x)) / (1e-20 * x) ** 2, 0, [0.5, 0, -1e-40 / 12]),
    "large scale": (lambda x: (exp(1e20 * x) - 1) / (1e20 * x), 0, [1, 5e19, 1e40 / 3]),
    "flat": (lambda x: exp(-1 / x**2) / x**9 + x, 0, [0, 1, 0, 0]),
    "gamma": (lambda x: special.gamma(x) - 1 / x, 0, [-np.euler_gamma]),
    "Bessel": (lambda x: special.j1(x) / x, 0, [1 / 2, 0, -1 / 8]),
    "zero": (lambda x: x if x - x == 0 else 2 * x, 0, [0, 1]),
    "hidden zero": (lambda x: x if sin(x) ** 2 + cos(x) ** 2 == 1 else 2 * x, 0.3, [0.3, 1]),
    "large zero": (lambda x: (1e5 * x) ** 2 / x - 1e10 * x, 0.3, [0, 0, 0]),
    "zero over zero": (lambda x: (sin(x) - sin(x)) / (x - x), 0, [nan, nan]),
    "damped waves": (lambda x: x * sin(1 / x), 0, [0, nan]),
    "waves": (lambda x: np.sign(sin(1 / x)), 0, [nan]),
    "complex": (lambda x: (exp(1j * x) - 1) / x, 0, [1j, -1 / 2, -1j / 3]),
    "modulus": (lambda x: abs((exp(1j * x) - 1) / x), 0, [1, 0, -1 / 12]),
    "primitive": (lambda x: ta.primitive(math.sin, cos)(x) / x, 0, SINC),
    "constant": (lambda x: 2, 0, [2, 0]),
    "unbounded clip": (lambda x: np.clip(sin(x) / x, -inf, inf), 0, SINC),
    "infinite arm": (lambda x: np.where(np.isfinite(1 / x), x, inf), 0, [0, 1]),
}
# From above, and from below.
ONE_SIDED = {
    "abs": (abs, 0, [0, 1], [0, -1]),
    "root of square": (lambda x: sqrt(x * x), 0, [0, 1, 0], [0, -1, 0]),
    "sign": (np.sign, 0, [1, 0], [-1, 0]),
    "floor": (np.floor, 2, [2, 0], [1, 0]),
    "ceil": (np.ceil, 2, [3, 0], [2, 0]),
    "round": (np.round, 2.5, [3, 0], [2, 0]),
    "remainder": (lambda x: x % 0.1, 0.3, [0, 1], [0.1, 1]),
    "heaviside": (lambda x: np.heaviside(x, 0.5), 0, [1], [0]),
    "norm": (lambda x: np.linalg.norm(x * np.array([3, 4])), 0, [0, 5, 0], [0, -5, 0]),
    "hypot": (lambda x: np.hypot(3 * x, 4 * x), 0, [0, 5], [0, -5]),
    "max": (lambda x: np.max(np.stack([x, -2 * x, x * x])), 0, [0, 1], [0, -2]),
    "sort": (lambda x: np.sort(np.stack([x, -2 * x, x * x]))[0], 0, [0, -2], [0, 1]),
    "interp": (lambda x: np.interp(x, [0, 1, 2], [0, 1, 4]), 1, [1, 3], [1, 1]),
    "angle": (lambda x: np.arctan2(x, -1), 0, [pi, -1], [-pi, -1]),
    "pole": (lambda x: 1 / x, 0, [inf, -inf, inf], [-inf, -inf, -inf]),
    "weak pole": (lambda x: (sin(x) + 1e-30) / x, 0, [inf], [-inf]),
    "near miss": (lambda x: (x * x - 2) / (x - 1.41421356237), 1.41421356237, [-inf], [inf]),
    "x log x": (lambda x: x * log(x), 0, [0, -inf, inf], [nan] * 3),
    "xlogy": (lambda x: special.xlogy(x * x, x), 0, [0, 0, -inf], [nan] * 3),
    "x to the x": (lambda x: x**x, 0, [1, -inf], [nan] * 2),
    "logarithms": (lambda x: log(sin(x)) - log(x), 0, [0, 0, -1 / 3], [nan] * 3),
    "slow": (lambda x: 1 / log(x), 0, [0, -inf], [nan] * 2),
    "essential": (lambda x: exp(-1 / x), 0, [0, 0, 0], [inf, inf, inf]),
    "Planck": (lambda x: 1 / np.expm1(1 / x), 0, [0, 0], [-1, 0]),
    "Fermi": (lambda x: special.expit(1 / x), 0, [1, 0], [0, 0]),
    "rates": (lambda x: exp(-0.1 / x) * exp(-0.2 / x) / exp(-0.3 / x), 0, [1, 0], [1, 0]),
    "half powers": (lambda x: cos(sqrt(x)), 0, [1, -1 / 2, 1 / 12], [nan] * 3),
    "thirds": (lambda x: x ** (1 / 3) * x ** (2 / 3) + x**pi, 0, [0, 1, 0, 0, inf], [nan] * 5),
    "arccos": (lambda x: np.arccos(x) ** 2, 1, [nan] * 3, [0, -2, 2 / 3]),
    "arctan": (lambda x: np.arctan(1 / x), 0, [pi / 2, -1], [-pi / 2, -1]),
    "Bessel of half order": (lambda x: special.jv(0.5, x) * sqrt(pi / 2 / x), 0, SINC, [nan]),
    "Bessel's logarithm": (
        lambda x: special.k0(x) + log(x / 2),
        0,
        [-np.euler_gamma, 0, inf],
        [nan],
    ),
    "normal tail": (lambda x: special.ndtr(1 / x), 0, [1, 0], [0, 0]),
}


def assert_limit(f, x, expected, side=1):
    assert_allclose(ta.limit(f, x, len(expected) - 1, side=side), expected, rtol=1e-12)


@pytest.mark.parametrize("name", TWO_SIDED)
def test_both_sides_agree(name):
    for side in (1, -1):
        assert_limit(*TWO_SIDED[name], side)


@pytest.mark.parametrize("name", ONE_SIDED)
def test_each_side_has_its_own(name):
    f, x, above, below = ONE_SIDED[name]
    assert_limit(f, x, above)
    assert_limit(f, x, below, -1)


def test_bernoulli_numbers_in_each_kind_of_scalar():
    def f(x):
        return x / np.expm1(x)

    exact = [Fraction(*mp.bernfrac(k)) for k in range(151)]
    assert_limit(f, 0.0, [float(b) for b in exact])
    assert ta.limit(f, Fraction(0), 60).tolist() == exact[:61]
    with mp.workdps(50):
        for k, b in enumerate(ta.limit(f, mp.mpf(0), 30)):
            assert abs(b - mp.bernoulli(k)) <= 1e-47 * abs(b)
        assert abs(ta.limit(lambda x: sin(x) / (x - mp.pi), +mp.pi, 2)[2] * 3 - 1) < 1e-48


def hard_spheres(density):
    sizes, shares = np.array([3.7, 3.52, 3.62]), np.array([0.5, 0.483, 0.4])
    z0, z1, z2, z3 = (pi / 6 * np.sum(density * shares * sizes**k) for k in range(4))
    free = 1 - z3
    return (3 * z1 * z2 / free + z2**3 / (z3 * free**2) + (z2**3 / z3**2 - z0) * log(free)) / z0


def test_virial_coefficients_are_those_next_to_zero_density():
    with mp.workdps(200):
        nearby = ta.derivatives(hard_spheres, mp.mpf("1e-25"), 5).astype(float)
    assert_allclose(ta.limit(hard_spheres, 0.0, 5), nearby, rtol=1e-13, atol=1e-20)


@pytest.mark.parametrize("name", [name for name, rule in RULES.items() if len(rule.domain) == 1])
def test_a_smooth_point_gives_the_derivatives(name):
    f = partial(apply, RULES[name])
    x = next(x for x in (0.3, 1.3, -1.3) if RULES[name].domain[0][0] < x < RULES[name].domain[0][1])
    assert_allclose(ta.limit(f, x, 4, side=-1), ta.derivatives(f, x, 4), rtol=1e-13, atol=1e-14)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.integers(-9, 9), min_size=6, max_size=6), st.integers(1, 3), st.integers(-9, 9))
def test_a_common_factor_cancels_at_a_rounded_point(c, multiplicity, sevenths):
    point, top, bottom = Fraction(sevenths, 7), np.array(c[:3], object), np.array(c[3:], object)
    bottom = np.polyadd(np.convolve(bottom, bottom), [1])
    expected = ta.derivatives(lambda x: np.polyval(top, x) / np.polyval(bottom, x), point, 2)
    for _ in range(multiplicity):
        top, bottom = (np.convolve(p, [1, -point]) for p in (top, bottom))
    above, below, expected = (p.astype(float) for p in (top, bottom, expected))
    found = ta.limit(lambda x: np.polyval(above, x) / np.polyval(below, x), float(point), 2)
    assert_allclose(found, expected, rtol=1e-8, atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("v", [0, 1, -1, 2, 3, 0.3, -1.5])
def test_bessel_functions_keep_their_wronskians(v):
    def ordinary(x):
        return x * (
            special.jv(v + 1, x) * special.yv(v, x) - special.jv(v, x) * special.yv(v + 1, x)
        )

    def modified(x):
        return x * (
            special.iv(v, x) * special.kv(v + 1, x) + special.iv(v + 1, x) * special.kv(v, x)
        )

    assert_limit(ordinary, 0, [2 / pi, 0, 0, 0, 0])
    assert_limit(modified, 0, [1, 0, 0, 0, 0])


def test_what_rounding_hides_is_nan():
    assert np.isnan(ta.limit(lambda x: (1 - cos(x)) / x**2, 1e-9, 0))
    assert_allclose(ta.limit(lambda x: sin(x) / x, 1e-12, 2), [1, nan, nan])


def test_arrays_in_and_out():
    points = np.array([[0, 1], [2, 0]])
    found = ta.limit(lambda x, a: sin(a * x) / x, points, 2, args=(2,))
    for index in np.ndindex(2, 2):
        alone = ta.limit(lambda x: sin(2 * x) / x, points[index], 2)
        assert found[(..., *index)].tolist() == alone.tolist()
    assert_limit(lambda x: x / np.linalg.norm(x), [0, 0], [[-(0.5**0.5)] * 2, [0, 0]], -1)
    assert_limit(lambda x: x * np.linalg.inv(1 + x * np.eye(2))[0], 0, [[0.5, -0.5], [0.25, 0.25]])
    named = ta.limit(lambda x: {"a": x / x, "b": [abs(x), 1]}, 0, 1, side=-1)
    assert named["a"].tolist() == [1, 0]
    assert named["b"].tolist() == [[0, 1], [-1, 0]]
    assert ta.limit(sin, [], 2).shape == (3, 0)


def test_it_nests_in_and_around_other_drivers():
    def curvature(a):
        return ta.limit(lambda x: sin(a * x) / x, 0.0, 2)[2]

    assert_allclose(ta.derivatives(curvature, 2.0, 3), [-8 / 3, -4, -4, -2])
    assert_allclose(ta.hessian(lambda v: curvature(v[0] * v[1]), [1, 1]), [[-2, -3], [-3, -2]])
    assert_allclose(
        ta.derivatives(lambda y: ta.limit(lambda x: sin(x) / x, y, 0)[0], 0, 4), SINC, atol=1e-15
    )
    assert_limit(
        lambda x: ta.derivatives(lambda y: sin(y) / y, x, 1)[1] / x, 0, [-1 / 3, 0, 1 / 15]
    )


def test_a_caught_refusal_is_noticed():
    def f(x):
        try:
            return math.exp(x)
        except TypeError:
            return 1.0

    with pytest.raises(TypeError, match="refusal"):
        ta.limit(f, 0.0, 1)


def test_what_it_cannot_do_is_refused():
    with pytest.raises(ValueError, match="cannot decide"):
        ta.limit(lambda x: 1 if sin(1 / x) > 0 else 0, 0, 0)
    for f in (
        lambda x: ta.root(lambda y, a: y + y**3 - a, 0.0, x),
        lambda x: ta.root(lambda y: y + y**3 - x, 0.0),
        lambda x: ta.implicit(lambda y, a: y + y**3 - a, 0.0, x),
    ):
        with pytest.raises(TypeError, match="limit"):
            ta.limit(f, 0, 1)
    with pytest.raises(ValueError, match="side"):
        ta.limit(sin, 0, 1, side=0)
    with pytest.raises(ValueError, match="finite"):
        ta.limit(sin, inf, 1)
    with pytest.raises(TypeError, match="limit"):
        ta.compile(lambda a: ta.limit(lambda x: sin(a * x) / x, 0, 0)[0], 1)(1.0)
    with pytest.raises(TypeError, match="limit"):
        ta.limit(lambda y: ta.limit(lambda x: x * y, 0, 0)[0], 0, 0)


GAMMA = np.euler_gamma
SPECIAL = {
    "sinc at its zero": (lambda x: np.sinc(x + 1) / x, [-1, 1]),
    "kink of i0e": (lambda x: special.i0e(-x), [1, -1, 1.5]),
    "kink of i1e": (lambda x: special.i1e(-x) / x, [-0.5, 0.5]),
    "ive": (lambda x: special.ive(0.5, x) * sqrt(pi / 2 / x), [1, -1]),
    "k1e": (lambda x: x * special.k1e(x), [1, 1, -inf]),
    "spherical j": (lambda x: ta.special.spherical_jn(1, x) / x, [1 / 3, 0, -1 / 15]),
    "spherical y": (lambda x: ta.special.spherical_yn(1, -x) * x * x, [-1, 0, -1]),
    "spherical k": (lambda x: ta.special.spherical_kn(0, x) * x * 2 / pi, [1, -1, 1]),
    "gammainc": (lambda x: special.gammainc(2, x) / x**2, [1 / 2, -1 / 3, 1 / 4]),
    "gammaincc": (lambda x: (1 - special.gammaincc(0.5, x)) * sqrt(pi / x), [2, -2 / 3]),
    "betainc": (lambda x: special.betainc(0.5, 0.5, x) * pi / sqrt(x), [2, 1 / 3]),
    "betainc at 1": (lambda x: (1 - special.betainc(3, 2, 1 - x)) / x**2, [6, -8, 6]),
    "beta": (lambda x: x * special.beta(x, 2), [1, -1, 2]),
    "gammasgn": (lambda x: special.gammasgn(-x) + 2 * special.gammasgn(-1 - x), [1, 0]),
    "exp1": (lambda x: special.exp1(x) + log(x), [-GAMMA, 1, -1 / 2]),
    "expn": (lambda x: special.expn(2, x) - x * log(x), [1, GAMMA - 1, -1]),
    "expi": (lambda x: special.expi(-x) - log(x), [GAMMA, -1, 1 / 2]),
    "Ci": (lambda x: special.sici(x)[1] - log(x), [GAMMA, 0, -1 / 2, 0, 1 / 4]),
    "Chi": (lambda x: special.shichi(x)[1] - log(x), [GAMMA, 0, 1 / 2]),
    "ellipk": (lambda x: special.ellipk(1 - x) + log(x) / 2, [log(4), inf]),
    "Legendre's relation": (
        lambda x: (
            special.ellipe(x) * special.ellipkm1(x)
            + (special.ellipe(1 - x) - special.ellipk(1 - x)) * special.ellipk(x)
        ),
        [pi / 2, 0, 0, 0],
    ),
}


@pytest.mark.parametrize("name", SPECIAL)
def test_special_functions_at_their_singular_points(name):
    f, expected = SPECIAL[name]
    assert_limit(f, 0, expected)


@pytest.mark.parametrize(
    ("f", "inside"),
    [
        (lambda x: special.chdtr(2, x), [0, 1 / 2]),
        (lambda x: special.pdtr(0, x), [1, -1]),
        (lambda x: special.fdtrc(2, 4, x), [1, -1]),
        (lambda x: special.boxcox1p(x - 1, 2), [-1 / 2, 0]),
        (lambda a: special.gammaincc(a, 2), [0, special.exp1(2)]),
        (lambda y: special.kl_div(0, y), [0, 1]),
    ],
)
def test_a_series_at_an_end_of_the_domain_does_not_hold_outside(f, inside):
    assert_limit(f, 0, inside)
    assert not np.isfinite(ta.limit(f, 0, 1, side=-1)).any()
    assert not np.isfinite(ta.limit(lambda x: f(-x * x), 0, 1)).any()


def test_a_function_may_go_on_past_the_end_of_its_domain():
    assert_limit(lambda x: special.jv(1, x) / x, 0, [1 / 2, 0, -1 / 8], side=-1)


def test_an_array_takes_an_outer_calls_derivatives_by_assignment():
    def f(x, a):
        v = x * np.ones(2)
        v[0] = a * x
        return sin(v[0]) / v[1] + (v * v).sum() / x**2

    assert_allclose(ta.derivatives(lambda a: ta.limit(f, 0, 0, args=(a,))[0], 2.0, 2), [7, 5, 2])


@pytest.mark.parametrize(
    "f",
    [np.linalg.eigh, np.linalg.eig, np.linalg.svd, np.linalg.qr, np.linalg.pinv, ta.linalg.expm],
)
def test_a_decomposition_is_refused_by_name(f):
    with pytest.raises(TypeError, match=f"limit.*{f.__name__}|{f.__name__}.*limit"):
        ta.limit(lambda x: f(x * np.eye(2) + 1), 0, 1)
