"""Indexing, assignment and in-place operators behave as NumPy's do on each row."""

from fractions import Fraction

import numpy as np
import pytest
from support import assert_close

import truncad as ta

ROWS = np.arange(72.0).reshape(3, 2, 3, 4)
INDICES = [
    0,
    (1, 2, 3),
    np.int64(-1),
    (slice(None), slice(None, None, -2)),
    (..., 1),
    (None, 0, ..., None),
    [1, 0, 1],
    ([0, 1], slice(None), [3, 0]),
    (0, slice(None), [3, 0]),
    (..., np.array([[0], [2]]), [1, 3]),
    ROWS[0] % 3 == 0,
    (slice(None), [True, False, True]),
    True,
    (),
    slice(0, 0),
]


@pytest.mark.parametrize("index", INDICES, ids=str)
def test_reading(index):
    assert_close(ta.Number(ROWS)[index].coefficients, [row[index] for row in ROWS])


@pytest.mark.parametrize("index", INDICES, ids=str)
def test_writing(index):
    x, want = ta.Number(ROWS), ROWS.copy()
    x[index] = ta.Number([-1, -2, -3])
    for k, row in enumerate(want):
        row[index] = -1 - k
    assert_close(x.coefficients, want)
    x[index] += 2 * x[index]
    x[0, 0] = 5
    for k, row in enumerate(want):
        row[index] *= 3
        row[0, 0] = 0 if k else 5
    assert_close(x.coefficients, want)


@pytest.mark.parametrize("one", [1.0, 1j, Fraction(1)])
def test_views_share_and_elements_copy(one):
    x = ta.variable(np.arange(6).reshape(2, 3) * one, 1)
    views, element, picked = [x[1], x.T[:, 1], x.reshape(-1)[3:], np.flip(x, 0)[0]], x[1, 0], x[[1]]
    x *= 2
    for view in views:
        assert view.coefficients.tolist() == [[6 * one, 8 * one, 10 * one], [2, 2, 2]]
    assert element.value == picked[0, 0].value == 3 * one
    views[1][0] = 0
    assert x[1, 0].coefficients.tolist() == [0, 0]


def test_overlapping_updates_and_swaps():
    x = ta.variable([1.0, 2.0, 3.0], 1)
    x[1:] += x[:-1]
    x[0], x[2] = x[2], x[0]
    assert x.coefficients.tolist() == [[5, 3, 1], [2, 2, 1]]


def test_a_single_number_is_not_changed_in_place():
    x = alias = ta.variable(1.0, 1)
    x += 1
    assert alias.value == 1


def test_errors():
    x = ta.variable([1.0, 2.0], 1)
    with pytest.raises(IndexError, match="axis 0 with size 2"):
        x[2]
    with pytest.raises(IndexError, match="1-dimensional"):
        x[0, 0]
    with pytest.raises(TypeError, match="no index"):
        x[x[0]]
    with pytest.raises(ValueError, match="broadcast"):
        x[:] = np.ones(3)
    with pytest.raises(ValueError, match="in place"):
        x += np.ones((2, 2))
    with pytest.raises(ValueError, match="read-only"):
        np.broadcast_to(x, (2, 2))[0] = 1
    assert x.coefficients.tolist() == [[1, 2], [1, 1]]


def test_an_array_widens_unless_a_view_would_be_left_behind():
    x = ta.variable([1.0, 2.0], 1)
    x[0] = 1j
    assert x.coefficients.tolist() == [[1j, 2], [0, 1]]
    y = ta.variable([1.0, 2.0], 1)
    view = y[:]
    for target in (y, view):
        with pytest.raises(TypeError, match="view"):
            target[0] = 1j
    assert y.coefficients.tolist() == [[1, 2], [1, 1]]


def test_assignment_through_flat():
    x = ta.variable(np.arange(6.0).reshape(2, 3), 1)
    x.T.flat[::3] = 9
    assert x.coefficients.tolist() == [[[9, 1, 2], [3, 9, 5]], [[0, 1, 1], [1, 0, 1]]]


def doubling_a_view(y):
    view = y[..., 0]
    view *= 2


def assigning_to_a_view(y):
    y[0, ...][()] = 3 * y[1]


def flooring_a_view(y):
    view = y[0, ...]
    view %= 0.25


def writing_to_a_view_as_out(y):
    np.multiply(y[0], 2, out=y[0, ...])


def assigning_to_asarray(y):
    np.asarray(y)[0] = y[1] ** 2


def doubling_part_of_asarray(y):
    part = np.asarray(y)[:1]
    part *= 2


DRIVERS = {
    "few variables": lambda f: ta.gradient(f, [0.6, 0.8]),
    "many variables": lambda f: ta.gradient(f, np.linspace(0.6, 0.8, 20)),
    "large algebra": lambda f: ta.derivatives(f, [0.6, 0.8], 30),
    "at zero": lambda f: ta.derivatives(f, [0.0, 0.0], 1),
    "fractions": lambda f: ta.derivatives(f, [Fraction(3, 5), Fraction(4, 5)], 1),
}


@pytest.mark.parametrize("driver", DRIVERS)
@pytest.mark.parametrize(
    "write",
    [
        doubling_a_view,
        assigning_to_a_view,
        writing_to_a_view_as_out,
        assigning_to_asarray,
        doubling_part_of_asarray,
    ],
)
def test_a_write_that_would_reach_the_array_on_floats_is_not_lost_silently(write, driver):
    def f(x):
        y = x * 1
        write(y)
        return np.sum(y)

    with pytest.raises(TypeError, match=rf"in {write.__name__}.* copy where floats have a view"):
        DRIVERS[driver](f)


def test_a_lost_write_is_noticed_in_complex_numbers_and_by_any_operator():
    def f(x, write, factor):
        y = x * factor
        write(y)
        return np.sum(y).real

    for args in (doubling_a_view, 1 + 1j), (flooring_a_view, 1):
        with pytest.raises(TypeError, match="copy where floats have a view"):
            ta.gradient(f, [0.6, 0.8], args=args)


@pytest.mark.parametrize("point", [[0.6, 0.8], np.array([0.6, 0.8], np.float32)])
@pytest.mark.parametrize("returned", [lambda a: a, lambda a: [a[::-1]], lambda a: {"a": a}])
def test_a_lost_write_is_noticed_in_an_array_that_f_returns(returned, point):
    def f(x):
        y = x * 1
        a = np.asarray(y)
        a[0] *= 2
        a[1] = y[0]
        return returned(a)

    with pytest.raises(TypeError, match=r"leave out np\.asarray"):
        ta.jacobian(f, point)


def test_a_write_to_a_copy_is_right_where_the_original_is_not_read():
    def f(x):
        a, view = np.asarray(x * 1), (x * 1)[..., 1]
        a[0] *= a[1]
        view **= 3
        return a.sum() + view

    assert ta.gradient(f, [2.0, 3.0]).tolist() == [3, 30]
    assert ta.compile(f, 1, signature="(2)")([2.0, 3.0])[1].tolist() == [3, 30]


def test_writes_that_lose_nothing_cost_no_further_call():
    calls = []

    def f(x):
        calls.append(None)
        y, copy, objects = x * 1, np.array(x), np.asarray(x, object)
        y[..., 0] *= y[..., 1]
        copy[0] = objects[0] = 0
        for _ in range(50):  # single Numbers are used again
            element = y[0]
            element += 1
        return np.asarray(y).sum() + copy.sum() + objects.sum()

    assert ta.gradient(f, [2.0, 3.0]).tolist() == [3, 5]
    assert len(calls) == 1
