import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
from support import BACKENDS, assert_close, needs_kernels

import truncad as ta

POINTS = np.concatenate([np.random.default_rng(1).uniform(-3, 3, 70), [0.0, 1.0, -1.0, 2.0]])


def regimes(x):
    if x < -1:
        y = np.log(-x)
    elif -1 <= x < 0.5 or x > 2.5:
        y = x**3
    elif not x > 1 and x != 0.75:
        y = np.sqrt(x)
    else:
        return np.exp(-x)
    return np.sin(y) * x


def many_ifs(x):
    for k in range(8):
        x = x * x / 4 if np.sin(3 * x + k) > 0 else x - 0.3
    return x


def halved(x):
    count = 0
    while abs(x) > 0.01:
        x, count = x / 2, count + 1
    return np.exp(x) * count


def series(x):
    total, term = 1.0, 1.0
    for k in range(1, 100):
        term = term * x / k
        total += term
        if abs(term) < 1e-17:
            break
    return total


def heron(x):
    a = y = 1 + x * x
    while abs(y * y - a) > 1e-12 * a:
        y = (y + a / y) / 2
    return y


def caught(x):
    try:
        if x < 0:
            raise ValueError
        return np.sqrt(1 + x)
    except ValueError:
        return x * x


BRANCHING = [
    regimes,
    many_ifs,
    halved,
    series,
    heron,
    caught,
    lambda x: max(x, 0.5, x * x - 1.1) * min(np.sin(x), 0.3),
    lambda x: (x and 1 / x) + (x - 1 or 5),
    lambda x: sorted([x, 0.3 - x, 0.7])[1] ** 2,
    lambda x: [x * x, 1.0] if x > 0 else [2, np.cos(x)],
    lambda x: x**2 if x in (1, 2) else x.value * x,
    lambda x: ta.derivatives(lambda y: y**3 * x if y > 0.2 else y * y, x, 1)[1],
]


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("f", BRANCHING)
def test_each_point_gets_what_the_eager_driver_gives_it(f, backend):
    g = ta.compile(f, 3, backend=backend)
    want = np.stack([ta.derivatives(f, x, 3) for x in POINTS], axis=-1)
    assert_close(g(POINTS), want, rtol=1e-10, atol=1e-12)
    order = np.argsort(POINTS)  # now whole blocks take one path
    assert np.array_equal(g(np.repeat(POINTS[order], 40))[..., ::40], g(POINTS)[..., order])
    for i in (0, 1, -1):
        assert_close(g(float(POINTS[i])), want[..., i], rtol=1e-10, atol=1e-12)


@pytest.mark.parametrize("backend", BACKENDS)
def test_an_untaken_path_leaks_nothing(backend):
    g = ta.compile(lambda x: np.sqrt(x) * np.log(x) if x > 0 else x * x, 2, backend=backend)
    with np.errstate(all="raise"):
        assert g(np.array([-1.0, 0.0, 1.0])).T.tolist() == [[1, -2, 2], [0, 0, 2], [0, 1, 0]]


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_block_skips_a_path_that_none_of_its_points_takes(backend):
    seen = []
    watched = ta.primitive(lambda x: seen.extend(np.ravel(x)) or np.log(x), lambda x: 1 / x)
    g = ta.compile(lambda x: watched(x) if x > 0 else x, 2, backend=backend)
    x = -np.ones(100_000)
    g(x)
    assert not seen
    x[50_000] = 2
    assert g(x)[:, 50_000].tolist() == [math.log(2), 0.5, -0.25]
    assert set(seen) == {2.0}
    assert len(seen) < 5000 or backend == "auto"


class OutOfRange(LookupError):
    def __init__(self, low, high):
        super().__init__(f"outside {low} to {high}")


def guarded(x, limit):
    if x < 0:
        raise ValueError("negative density")
    if x > limit:
        raise OutOfRange(0, "the limit")
    return np.sqrt(x)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("threads", [1, 2])
def test_a_path_raises_only_when_a_point_takes_it(backend, threads):
    g = ta.compile(guarded, 8, backend=backend, threads=threads)
    x = np.ones((400, 1000))
    assert np.all(g(x, 5.0)[1] == 0.5)
    x[390, 7], x[399, 0] = 6, -1
    for points in (x, x.astype(np.float32), np.asfortranarray(x)):
        with pytest.raises(
            OutOfRange, match=r"outside 0 to the limit.*point \(390, 7\).* 6\., 5\."
        ):
            g(points, 5.0)
    with pytest.raises(ValueError, match=r"negative density.*point \(399, 0\)"):
        g(x, 7.0)


def test_an_exception_that_cannot_be_made_anew_is_raised_as_its_base():
    class Sealed(ArithmeticError):
        def __new__(cls, message):
            return super().__new__(cls, message)

    def f(x):
        if x < 0:
            raise Sealed("negative density")
        return x

    with pytest.raises(ArithmeticError, match=r"negative density.*point 1"):
        ta.compile(f, 1)([1.0, -1.0])


def test_a_single_point_raises_too():
    g = ta.compile(guarded, 1)
    assert g(4.0, 5.0).tolist() == g(4.0, 5.0).tolist() == [2, 0.25]
    for x in (-1.0, Fraction(-1)):
        with pytest.raises(ValueError, match="negative density"):
            g(x, 5.0)
    with pytest.raises(ValueError, match="negative density"):
        ta.derivatives(lambda x: g(x, 5.0)[1], -1.0, 1)
    with pytest.raises(ValueError, match=r"negative density.*point 1"):
        ta.compile(lambda x: g(x, 5.0)[1], 1)([1.0, -1.0])


def test_a_refusal_on_one_path_waits_for_a_point():
    g = ta.compile(lambda x: math.sin(x) if x > 1 else x * x, 1)
    assert g([0.5]).tolist() == [[0.25], [1]]
    with pytest.raises(TypeError, match=r"drop the derivatives.*point 1"):
        g([0.5, 2])


def test_a_point_past_the_limit_on_paths():
    def countdown(x):
        while x > 0:
            x = x - 1
        return x

    g = ta.compile(countdown, 1)
    assert g([200.5, 0.25]).tolist() == [[-0.5, -0.75], [1, 1]]
    with pytest.raises(ValueError, match=r"256 rounds of a loop.*point 2"):
        g([1.0, 2.0, 1000.0])


def test_exact_scalars_see_only_their_own_path():
    g = ta.compile(lambda x: 1 / x if x else x, 1)
    assert g(np.array([Fraction(0), Fraction(2)])).tolist() == [[0, 0.5], [1, -0.25]]


@needs_kernels
def test_the_code_after_an_if_stands_once():
    def f(x):
        for _ in range(8):
            x = np.sin(x) if x > 0.5 else np.cos(x)
        return x

    assert len(ta.compile(f, 1)._variants.by_count[1].formula.entries) < 50


def test_paths_must_agree_in_shape():
    g = ta.compile(lambda x: [x, x] if x > 0 else x, 1)
    with pytest.raises(ValueError, match="return the same on all"):
        g([-1.0, 1.0])


def test_a_random_f_is_refused():
    rng = random.Random(0)
    with pytest.raises(TypeError, match="random numbers"):
        ta.compile(lambda x: x if x > rng.random() else -x, 1)


def test_if_every_path_raises_compile_does():
    with pytest.raises(ZeroDivisionError):
        ta.compile(lambda x: 1 / 0 if x > 0 else 2 / 0, 1)


def test_a_message_may_format_a_value():
    def f(x):
        if x < 0:
            raise ValueError(f"x = {x:.2f} is negative")
        return x

    with pytest.raises(ValueError, match=r"is negative.*arguments are -2\."):
        ta.compile(f, 1)([1.0, -2.0])


def test_comparisons_in_an_array_are_counted():
    g = ta.compile(lambda x: np.sum([x > 0, x > 1], axis=0) * x, 1)
    assert g([-1.0, 0.5, 2.0])[1].tolist() == [0, 1, 2]


def clamped_newton(x):
    y = 1.0 + 0 * x
    for _ in range(50):
        step = (np.exp(y) + y - x) / (np.exp(y) + 1)
        y = y - max(-1, min(1, step))
        if abs(step) < 1e-9:
            break
    return y


def test_points_lead_to_the_paths_that_they_need(monkeypatch):
    monkeypatch.setattr("truncad._compile.recording.FIRST_OPERATIONS", 2000)
    g, x = ta.compile(clamped_newton, 2, backend=BACKENDS[0]), np.linspace(-9, 30, 40)
    want = np.stack([ta.derivatives(clamped_newton, each, 2) for each in x], axis=-1)
    assert_close(g(x[0]), want[:, 0], rtol=1e-9)
    out = np.stack([x, x, x])
    assert_close(g(out[1], out=out), want, rtol=1e-9)


def test_many_independent_branches(monkeypatch):
    def entropy(v):
        return scale * sum(x * np.log(x) for x in v if x > 0)

    monkeypatch.setattr("truncad._compile.recording.FIRST_OPERATIONS", 2000)
    scale, v = 1.0, np.random.default_rng(0).normal(size=(5000, 30))
    g = ta.compile(entropy, 1, signature="(30)", backend=BACKENDS[0])
    assert_close(g(v[:5])[1], np.where(v[:5] > 0, np.log(abs(v[:5])) + 1, 0), atol=1e-14)
    with pytest.raises(ValueError, match=r"2048 paths.*point 5\b"):
        g(v)
    scale = 2.0  # the new paths would not match the old
    with pytest.raises(ValueError, match="2048 paths"):
        g(v[-1])


def test_a_pickle_holds_the_paths_that_no_point_took(monkeypatch):
    monkeypatch.setattr("truncad._compile.recording.FIRST_OPERATIONS", 100)
    stored = pickle.dumps(ta.compile(many_ifs, 1, backend=BACKENDS[0]))
    want = [ta.derivatives(many_ifs, x, 1) for x in POINTS]
    assert_close(pickle.loads(stored)(POINTS).T, want, rtol=1e-10)
