"""Real packages, against differences or an exact form. tools/survey_*.py try many more."""

import fluids
import numpy as np
import pandas as pd
import pytest
import sympy
from support import assert_close
from survey_examples import examples_of
from survey_verdicts import verdicts

import truncad as ta


@pytest.mark.parametrize("name", ["Haaland", "Clamond", "v_terminal"])
def test_docstring_examples(name):
    examples = list(examples_of(getattr(fluids, name)))
    assert examples
    with ta.lifted("fluids"):
        for example in examples:
            assert set(verdicts(example).values()) == {("right", "")}


@pytest.mark.parametrize(
    "solve",
    [
        lambda m, a: m.bisect(lambda y: y**3 - a, 0.0, 5.0),
        lambda m, a: m.brenth(lambda y, a: y**3 - a, 0.0, a, args=(a,)),
        lambda m, a: m.secant(lambda y: y**3 - a, 2.0),  # it starts at the root
        lambda m, a: m.newton(lambda y: (y**3 - a, 3 * y * y), a, fprime=True),
        lambda m, a: m.newton_system(
            lambda y: ([y[0] * y[1] - a, y[0] ** 2 - y[1]], [[y[1], y[0]], [2 * y[0], -1.0]]),
            [2.0, 4.1],
            jac=True,
            xtol=1e-13,
        )[0][0],
    ],
)
def test_a_root_has_its_own_derivatives(solve):
    def f(a):
        return solve(fluids.numerics, a)

    want, plain = [2, 1 / 12, -1 / 144, 5 / 3456], f(8.0)
    with ta.lifted("fluids"):
        assert f(8.0) == plain == ta.derivatives(f, 8.0, 3)[0]
        assert_close(ta.derivatives(f, 8.0, 3), want, rtol=1e-11)
        assert_close(ta.compile(f, 3)(8.0), want, rtol=1e-11)


@pytest.mark.parametrize(
    ("power", "statistic"),
    [
        (1, lambda s: s.mean() + s.median() + s.std()),
        (2, lambda s: s.to_frame().var(ddof=0).iloc[0]),
        (1, lambda s: s.rolling(2, min_periods=1).mean().to_numpy()),
        (1, lambda s: s.to_frame().expanding().sum().to_numpy()),
        (1, lambda s: s.ewm(alpha=0.3).mean().to_numpy()),
    ],
)
def test_pandas(power, statistic):
    data = np.array([0.7, np.nan, 0.4, 2.1, 1.0])
    value = statistic(pd.Series(data))
    with ta.lifted("pandas"):
        got = ta.derivatives(lambda t: statistic(pd.Series(np.asarray(t * data))), 1.0, 1)
    assert_close(got, [value, power * value])


def test_lambdify():
    x = sympy.Symbol("x")
    expression = sympy.exp(-(x**2)) * sympy.atan2(x, 2)
    with ta.lifted("sympy.utilities"):
        f = sympy.utilities.lambdify(x, expression, "math")
        got = ta.derivatives(f, 0.7, 2)
    assert_close(got, [float(expression.diff(x, k).subs(x, 0.7)) for k in range(3)])
    with pytest.raises(TypeError, match="math"):
        ta.derivatives(f, 0.7, 2)


def test_a_residual_with_many_constants():
    weights = np.linspace(0.11, 0.93, 80).tolist()

    def f(a):
        return fluids.numerics.secant(lambda y: sum(w * y for w in weights) - a, 1.0)

    with ta.lifted("fluids"):
        assert_close(ta.compile(f, 1)(2.0), np.array([2, 1]) / sum(weights))


def test_the_last_knot_of_a_table_has_its_slope():
    def f(x):
        return fluids.numerics.interp(x, [0.0, 1.0, 2.0], [0.0, 1.0, 4.0], extrapolate=True)

    with ta.lifted("fluids"):
        assert_close(ta.derivatives(f, 2.0, 1), [4, 3])
        assert_close(ta.compile(f, 1)([1.5, 2.0, 3.0]), [[2.5, 4, 7], [3, 3, 3]])
