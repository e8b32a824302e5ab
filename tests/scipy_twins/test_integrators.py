"""How the twins of SciPy's integrators find Numbers. tools/test_quad.py tests their results."""

import ctypes
import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import LowLevelCallable, integrate

import truncad as ta


def by_a_helper(end):
    def is_on(t):
        return t < end

    return lambda t: t * is_on(t)


def by_an_object(end):
    model = SimpleNamespace(switch=SimpleNamespace(end=end))
    return lambda t: t * (t < model.switch.end)


def by_a_keyword(end):
    return lambda t, *, end=end: t * (t < end)


@pytest.mark.parametrize("make", [by_a_helper, by_an_object, by_a_keyword])
def test_quad_finds_a_number_that_is_only_compared(make):
    def f(end):
        return integrate.quad(make(end), 0, 1)[0]

    with ta.lifted(f):
        np.testing.assert_allclose(ta.derivatives(f, 0.75, 2), [0.75**2 / 2, 0.75, 1], rtol=1e-7)


def test_plain_integrals_are_scipys_own():
    compiled = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(math.cos)

    def integrals():
        return [
            integrate.quad(LowLevelCallable(compiled), 0, 1),
            integrate.dblquad(lambda y, x, g: y * (g is abs), 0, 1, 0, math.exp, args=(abs,)),
            integrate.nquad(lambda y, x: x * y, (lambda x: (0, x), (0, 1))),
        ]

    expected = integrals()
    with ta.lifted(integrals):
        assert integrals() == expected
