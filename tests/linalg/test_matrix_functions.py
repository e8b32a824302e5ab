"""`ta.linalg` against mpmath, SciPy and its own identities."""

from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st
from matrix_oracle import along, error, of_eigenvalues, series, with_eigenvalues
from support import ALGEBRAS, assert_close, run_python

import truncad as ta
from truncad.linalg import cho_factor, cho_solve, expm, funmh, logm, solve_triangular, sqrtm

NAMED = {"exp": expm, "log": logm, "sqrt": sqrtm}
SQUARE, SLOPE = np.random.default_rng(0).normal(size=(2, 3, 3))
JORDAN = 2 * np.eye(3) + np.eye(3, k=1)


def taylor(function, value, slope, order):
    return ta.taylor(lambda t: function(value + t * slope), 0.0, order)


def check_hermitian(name, value, slope, order):
    want = along(of_eigenvalues(getattr(mp, name)), value, slope, order)
    for function in (NAMED[name], lambda a: funmh(a, getattr(np, name))):
        assert error(taylor(function, value, slope, order), want) < 1e-12


@pytest.mark.parametrize("name", NAMED)
@pytest.mark.parametrize("gap", [0, 1e-15, 1e-9, 1e-4, 1e-2, 0.1, 0.4, 2])
def test_close_eigenvalues(name, gap):
    check_hermitian(name, *with_eigenvalues([1, 1 + gap, 1 + 2 * gap]), 3)
    check_hermitian(name, *with_eigenvalues([0.3, 2, 2 + gap]), 4)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMED)
@pytest.mark.parametrize("gap", [0, 1e-7, 1e-2, 0.1, 0.3, 1, 3])
def test_close_eigenvalues_at_a_high_order(name, gap):
    check_hermitian(name, *with_eigenvalues([1, 1 + gap, 1 + 2 * gap]), 10)
    check_hermitian(name, *with_eigenvalues([1, 1 + gap, 4, 4 + gap], unit=1j), 5)


@pytest.mark.parametrize(
    "values", [[1e-6, 1, 1e6], [1e-8, 1.01e-8, 1], [1e-20, 2e-20, 2.1e-20], [1e30, 1e30, 3e30]]
)
def test_wide_spreads_and_extreme_sizes(values):
    value, slope = with_eigenvalues(values)
    for name in ("log", "sqrt"):
        check_hermitian(name, value, slope * values[1], 3)


@pytest.mark.parametrize("values", [[-1e6, -1, 0.5], [100, 101, 300], [-600, -600, -601]])
def test_large_exponents(values):
    check_hermitian("exp", *with_eigenvalues(values), 3)


def test_small_entries_of_an_exponential_keep_their_digits():
    rates = np.array([-1e8, -50.0, 1e-3, 3.0])
    got = ta.derivatives(lambda t: np.diag(expm(np.diag(rates + t))), 0.0, 2)
    assert_close(got, [np.exp(rates)] * 3)


@pytest.mark.parametrize("name", NAMED)
@pytest.mark.parametrize(
    "value",
    [
        JORDAN,
        JORDAN.T,
        SQUARE @ JORDAN @ np.linalg.inv(SQUARE),
        SQUARE,
        30 * SQUARE,
        SQUARE + 1j * SLOPE.T,
        np.array([[1, 1e6, 0], [0, 2, 1], [0, 0, 0.5]]),
        np.array([[-1, 0.01, 0], [-0.01, -1, 0], [0, 0, 1]]),
    ],
)
def test_general_matrices(name, value):
    scalar = getattr(mp, name)
    want = along(of_eigenvalues(lambda x: scalar(mp.chop(x, 1e-200))), value, SLOPE, 3)
    got = taylor(NAMED[name], value, SLOPE, 3)
    assert error(got, want) < 1e-12
    assert np.iscomplexobj(got) == (abs(want.imag).max() > 1e-9 * abs(want).max())


def test_a_logarithm_near_the_identity_keeps_its_digits():
    change = (np.eye(3) + 1e-10 * SQUARE) - np.eye(3)
    assert_close(logm(np.eye(3) + change), change - change @ change / 2)


@pytest.mark.parametrize("name", NAMED)
def test_order_thirty(name):
    want = ta.taylor(lambda t: getattr(np, name)(2 + t * np.array([1, -0.5])), 0.0, 30)
    for function in (NAMED[name], lambda a: funmh(a, getattr(np, name))):
        got = taylor(function, 2 * np.eye(2), np.diag([1, -0.5]), 30)
        assert_close(got.diagonal(0, 1, 2), want, 1e-12)


@pytest.mark.parametrize("algebra", ALGEBRAS, ids=repr)
def test_identities_in_every_algebra(algebra):
    rows = np.random.default_rng(0).uniform(-0.5, 0.5, (algebra.dimension, 2, 3, 3))
    rows[0] = np.eye(3), JORDAN + 0.3 * SQUARE
    a = ta.Number(rows, algebra)
    b, root = a @ a.mT, sqrtm(a)
    for got, want in [
        (root @ root, a),
        (expm(logm(a)), a),
        (expm(a) @ expm(-a), 0 * a + np.eye(3)),
        (funmh(b, np.log), logm(b)),
        (funmh(b, lambda x: x**3 - 1 / x), b @ b @ b - np.linalg.inv(b)),
        (b @ cho_solve(cho_factor(b), a), a),
    ]:
        assert error(got.coefficients, want.coefficients) < 1e-12


@settings(max_examples=25)
@given(st.lists(st.floats(-16, 1), min_size=1, max_size=4), st.integers(1, 5))
def test_two_methods_agree_at_any_gaps(exponents, order):
    value, slope = with_eigenvalues(0.5 + np.cumsum(10.0 ** np.array(exponents)))
    got = taylor(lambda a: funmh(a, np.log), value, slope, order)
    assert error(got, taylor(logm, value, slope, order)) < 1e-12


@pytest.mark.parametrize("size", [1e-9, 1e-3, 1])
@pytest.mark.parametrize(
    ("f", "exact"),
    [
        (abs, abs),
        (lambda x: np.maximum(x, 0) ** 2, lambda x: max(x, 0) ** 2),
        (lambda x: np.where(x > 0, 1.0, 0.0), lambda x: int(x > 0)),
        (lambda x: 1 / x, lambda x: 1 / x),
    ],
)
def test_a_kink_or_a_pole_between_eigenvalues(f, exact, size):
    value, slope = with_eigenvalues([-size, size, size * (1 + 1e-9)])
    got = taylor(lambda a: funmh(a, f), value, slope, 3)
    assert error(got, along(of_eigenvalues(exact), value, slope, 3)) < 1e-12


def test_what_cannot_be_known_spoils_no_lower_order():
    got = taylor(lambda a: funmh(a, lambda x: x**1.5), np.diag([0.0, 4]), np.ones((2, 2)), 2)
    assert_close(got[1], [[0, 2], [2, 3]])
    assert not np.isfinite(got[2]).any()
    value, slope = with_eigenvalues([-1e-9, 1e-9])
    got = taylor(lambda a: funmh(a, lambda x: 1 + np.maximum(x, 0) ** 2), value, slope, 2)
    assert_close(got[:2], [np.eye(2), np.zeros((2, 2))], 0, 1e-6)
    assert np.isnan(got[2]).all()


@pytest.mark.parametrize("gap", [1e-17, 1e-9, 1e-3])
def test_a_function_that_cancels_within_itself(gap):
    value, slope = with_eigenvalues([-gap, 0, gap])
    got = taylor(lambda a: funmh(a, lambda x: np.exp(x) - 1 - x), value, slope, 3)
    assert_close(got, along(of_eigenvalues(lambda x: mp.expm1(x) - x), value, slope, 3), 0, 1e-14)


@pytest.mark.parametrize("exponent", [0, 2, 1.3])
def test_a_parameter_of_f(exponent):
    """At a whole exponent the series of f ends, and that of its derivative in the exponent not."""
    value, slope = with_eigenvalues([0.1, 0.1 + 1e-7, 9])
    got = ta.taylor(lambda t: funmh(value + t * slope, lambda x: x ** (exponent + t)), 0.0, 3)

    def exact(t):
        return of_eigenvalues(lambda x: x ** (exponent + t))(
            mp.matrix(value) + t * mp.matrix(slope)
        )

    assert error(got, series(exact, 3)) < 1e-12


def test_a_complex_f_of_a_plain_matrix():
    value = with_eigenvalues([1, 1, 2], unit=1j)[0]
    got = ta.derivatives(lambda t: funmh(value, lambda x: np.exp(1j * t * x)), 0.7, 1)
    turn = scipy.linalg.expm(0.7j * value)
    assert_close(got, [turn, 1j * value @ turn], 0, 1e-14)


@pytest.mark.parametrize("values", [np.linspace(1, 9, 42), np.repeat([0.5, 1, 7], 3)])
def test_larger_matrices(values):
    value, slope = with_eigenvalues(values)
    got = taylor(lambda a: funmh(a, np.sqrt), value, slope, 3)
    assert error(got, taylor(sqrtm, value, slope, 3)) < 1e-12


@pytest.mark.parametrize("function", [*NAMED.values(), lambda a: funmh(a, np.log)])
def test_a_matrix_does_not_depend_on_its_stack(function):
    spread = with_eigenvalues([1e-5, 1, 90])[0]
    stack = np.array([[np.eye(3), JORDAN], [spread, np.full((3, 3), np.nan)]])
    got = taylor(function, stack, SLOPE, 2)
    for index in [(0, 0), (0, 1), (1, 0)]:
        assert error(got[(slice(None), *index)], taylor(function, stack[index], SLOPE, 2)) < 1e-15
    assert np.isnan(got[:, 1, 1]).all()
    assert function(np.zeros((0, 3, 3))).shape == (0, 3, 3)
    assert taylor(function, np.zeros((0, 0)), 1, 1).shape == (2, 0, 0)


def test_many_variables_and_nested_calls():
    def energy(f):
        return np.sum(logm(f.T @ f) ** 2) / 4

    eye = np.eye(3)
    want = np.einsum("ik,jl->ijkl", eye, eye) + np.einsum("il,jk->ijkl", eye, eye)
    assert_close(ta.hessian(energy, eye), want, 0, 1e-14)
    assert_close(ta.jacobian(lambda f: ta.gradient(energy, f), eye), want, 0, 1e-14)
    a = with_eigenvalues([1, 1, 2, 3, 3])[0]
    got = ta.gradient(lambda a: np.trace(funmh(a, np.log)), a)
    assert_close(got, np.linalg.inv(a), 0, 1e-14)


def test_singular_matrices():
    got = taylor(sqrtm, np.diag([0.0, 0, 4]), SLOPE, 2)
    assert_close(got[0], np.diag([0.0, 0, 2]))
    assert not np.isfinite(got[1:, :2, :2]).any()
    assert not np.isfinite(logm(np.diag([0.0, 1]))).any()
    assert not np.isfinite(sqrtm(np.eye(2, k=1))[0, 1])
    for value in (np.ones((3, 3)), np.array([[1.0, 2, 3], [0, 1, 1], [1, 3, 4]])):
        got = taylor(sqrtm, value, SLOPE, 1)
        assert got.dtype == float
        assert_close(got[0] @ got[0], value, 0, 1e-14)
        assert not np.isfinite(got[1]).any()
        assert not np.isfinite(logm(value)).any()


@pytest.mark.parametrize("lower", [False, True])
@pytest.mark.parametrize("b", [SLOPE[0], SLOPE[:, :2] * 1j])
def test_triangular_systems_follow_scipy(lower, b):
    a = SQUARE + 1j * SLOPE + 3 * np.eye(3)
    for trans in (0, 1, "C"):
        for unit in (False, True):
            want = scipy.linalg.solve_triangular(a, b, trans, lower, unit)
            assert_close(solve_triangular(a, b, trans, lower, unit), want, 0, 1e-14)
    a = a @ a.conj().T + (np.triu(SLOPE, 1) if lower else np.tril(SLOPE, -1))
    ours, theirs = cho_factor(a, lower), scipy.linalg.cho_factor(a, lower)
    triangle = np.tril if lower else np.triu
    assert_close(triangle(ours[0]), triangle(theirs[0]))
    assert_close(cho_solve(ours, b), scipy.linalg.cho_solve(theirs, b))


def test_a_stack_of_factors_may_have_a_flag_for_each():
    c = np.linalg.cholesky(a := np.stack([with_eigenvalues([1, 2, k])[0] for k in (3, 5)]))
    assert_close(a @ cho_solve((c, np.array([True, True])), SQUARE), [SQUARE] * 2, 0, 1e-13)


def test_derivatives_of_triangular_systems():
    value, slope = with_eigenvalues([1, 2, 5])
    got = taylor(lambda a: cho_solve(cho_factor(a), SQUARE), value, slope, 4)
    assert error(got, along(lambda a: a**-1 * mp.matrix(SQUARE), value, slope, 4)) < 1e-12
    got = taylor(lambda a: solve_triangular(a, a, lower=True, trans="T"), value, SLOPE, 4)
    want = along(lambda a: mp.matrix(np.tril(a.tolist()).T) ** -1 * a, value, SLOPE, 4)
    assert error(got, want) < 1e-12
    exact = ta.derivatives(lambda t: solve_triangular([[t, 1], [0, 2]], [1, 4])[0], Fraction(3), 1)
    assert exact.tolist() == [Fraction(-1, 3), Fraction(1, 9)]


def test_inputs_as_people_have_them():
    for a in ([[4, 0], [0, 9]], np.float32([[4, 0], [0, 9]]), [[Fraction(4), 0], [0, 9]]):
        assert_close(sqrtm(a), np.diag([2.0, 3]))
    x = ta.variable(with_eigenvalues([1, 2, 200])[0], 2)
    before = x.coefficients
    for function in (*NAMED.values(), cho_factor, lambda a: funmh(a, lambda w: w.__imul__(2))):
        function(x)
    assert_close(x.coefficients, before, 0)
    assert_close(ta.derivatives(lambda t: expm([[0, t], [0, 0]])[0, 1], 2.0, 1), [2, 1])


@pytest.mark.parametrize(
    ("call", "kind", "text"),
    [
        (lambda: expm(np.ones((2, 3))), np.linalg.LinAlgError, "square"),
        (lambda: logm([[mp.mpf(2)]]), TypeError, "astype"),
        (lambda: sqrtm(np.ma.masked_array(np.eye(2))), TypeError, "mask"),
        (lambda: funmh(np.eye(2), "log"), TypeError, "function"),
        (lambda: funmh(np.eye(2), lambda x: x[:, None]), ValueError, "elementwise"),
        (lambda: funmh(ta.variable(np.diag([1.0, 2]), 1), np.cumsum), ValueError, "elementwise"),
        (
            lambda: funmh(ta.variable(np.eye(2), 1), lambda x: x / x.sum()),
            ValueError,
            "elementwise",
        ),
        (lambda: funmh(ta.variable(np.eye(100), 9), np.exp), ValueError, "too many"),
        (lambda: solve_triangular(np.eye(2), [1, 2], "X"), ValueError, "trans"),
        (lambda: solve_triangular(np.eye(2), [1, np.nan]), ValueError, "check_finite"),
        (lambda: solve_triangular(np.eye(2, k=1), [1, 2]), np.linalg.LinAlgError, "Singular"),
        (lambda: cho_factor(-np.eye(2)), np.linalg.LinAlgError, "definite"),
    ],
)
def test_bad_input(call, kind, text):
    with pytest.raises(kind, match=text):
        call()


def test_scipy_is_not_needed():
    run_python("""
        import sys
        sys.modules["scipy"] = None
        import numpy as np, truncad as ta
        a = ta.variable(np.array([[2.0, 1], [0.5, 3]]), 2)
        ta.linalg.logm(ta.linalg.sqrtm(ta.linalg.expm(ta.linalg.funmh(a, np.log) + a)))
        ta.linalg.cho_solve(ta.linalg.cho_factor(a), a)
    """)
