"""Every driver call has a perturbation of its own."""

from fractions import Fraction

import numpy as np
import pytest
from samples import RULE_CASES, operands_for
from support import assert_close, function_named, paper, routes

import truncad as ta
from truncad._rules import RULES


def d(f, x):
    return ta.derivatives(f, x, 1)[1]


CASES = {
    "closure": (lambda x: x * d(lambda y: x + y, 1.0), [3, 1, 0]),
    "closure in a product": (lambda x: x * d(lambda y: x * y, 2.0), [9, 6, 2]),
    "same point": (lambda x: d(lambda y: x * y * y, x), [18, 12, 4]),
    "inner ignores its variable": (lambda x: d(lambda y: x * x, 1.0) + x, [3, 1, 0]),
    "three levels": (lambda x: d(lambda y: d(lambda z: (x * y * z) ** 2, y), x), [486, 648, 648]),
    "direction": (lambda x: ta.derivatives(np.square, 1.0, 2, direction=x)[2], [18, 12, 4]),
    "partials": (lambda x: ta.partials(lambda u, v: x * u * u * v, (x, 1), 2)[1, 1], [18, 12, 4]),
    "jacobian": (lambda x: ta.jacobian(lambda v: x * v[0] * v[1], [1, 2])[..., 0], [6, 2, 0]),
    "seed": (lambda x: ta.derivatives(lambda y: y**4, x, 2, seed=(2, 1))[2], [108, 72, 24]),
    "compiled inside": (lambda x: ta.compile(lambda y, a: a * y**3, 1)(x, x)[1], [81, 81, 54]),
}


@pytest.mark.parametrize(("f", "want"), CASES.values(), ids=CASES)
def test_nested_calls(f, want):
    for got in routes(f, 3.0, 2):
        assert_close(got, want)


def test_exact_scalars_nest():
    assert d(lambda x: d(lambda y: y**3 / x, x), Fraction(1, 3)) == Fraction(3)


def test_a_users_own_number_is_one_more_level():
    a = ta.variable(2.0, 1)
    got = ta.derivatives(lambda x: (a * x) ** 2, 3.0, 1)
    assert got.coefficients.tolist() == [[36, 24], [36, 24]]
    assert_close(
        ta.derivatives(paper, ta.variable(2.0, 2), 1)[1].derivatives(),
        ta.derivatives(paper, 2.0, 3)[1:],
    )


def test_hessian_is_the_jacobian_of_the_gradient():
    def f(x):
        total = np.zeros_like(x)
        total += np.sin(x) * x[::-1]
        return np.prod(total)

    x = np.array([0.5, 1.0, 2.0])
    assert_close(ta.jacobian(lambda x: ta.gradient(f, x), x), ta.hessian(f, x))


def test_an_inner_array_takes_outer_derivatives():
    def inner(y, x):
        terms = np.zeros_like(y)
        terms[0] = x * y[1]
        terms += x * x * y
        return terms.sum()

    got = ta.derivatives(lambda x: ta.gradient(inner, [1.0, 1.0], args=(x,)), 3.0, 1)
    assert got.tolist() == [[9, 12], [6, 7]]


def test_an_escaped_number_is_refused():
    escaped = []
    ta.derivatives(lambda x: escaped.append(x) or x, 1.0, 1)
    assert escaped[0].value == 1
    with pytest.raises(ValueError, match="outlived"):
        ta.derivatives(lambda x: x * escaped[0], 1.0, 1)


@pytest.mark.parametrize("name", RULE_CASES)
def test_every_function_nests_under_compile(name):
    *others, x = (rows[0] for rows in operands_for(name, ta.Algebra.truncated(0), ()))

    def f(x):
        return function_named(name)(*others, x)

    nested = ta.compile(lambda x: ta.derivatives(f, x, 2)[2], 2)
    for point in [x, 0.0] if RULES[name].domain[-1][0] < 0 else [x]:
        want = ta.derivatives(f, point, 4)[2:]
        if np.isfinite(want).all():
            assert_close(nested(point), want, 1e-10, 1e-13)


@pytest.mark.parametrize("size", [3, 20])
def test_an_array_of_many_variables_works_on_after_it_took_outer_derivatives(size):
    def inner(y, t):
        z = y * y
        z[0] = t * y[1]
        z += t * y
        return z[0] * z[1] + np.sum(z) + np.sum(np.square(z) - z * z)

    # This is t (y₀ + y₁)(y₁² + t y₁) + t y₁ + t Σy + Σy² − y₀², at t = 2 and y = 1.
    got = ta.derivatives(lambda t: ta.gradient(inner, np.ones(size), args=(t,)), 2.0, 1)
    assert_close(got, [[8, 28] + [4] * (size - 2), [6, 19] + [1] * (size - 2)])
