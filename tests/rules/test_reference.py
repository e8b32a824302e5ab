"""The reference against mpmath, in every kind of scalar."""

from fractions import Fraction

import mpmath as mp
import numpy as np
import oracle
import pytest
import scipy.special
from samples import RULE_CASES, operands_for
from support import assert_close, assert_series_close, function_named

import truncad as ta
from truncad import Algebra
from truncad._number.algebra import graded
from truncad._reference.evaluate import evaluate
from truncad._rules import RULES

IS_OLD_SCIPY = np.lib.NumpyVersion(scipy.__version__) < "1.17.0"
ORDER = 6
ALGEBRA = Algebra.truncated(ORDER)


def exact_series(name, operands):
    def along(t):
        return oracle.function_named(name)(*(mp.polyval(x[::-1].tolist(), t) for x in operands))

    return oracle.taylor(along, 0, ORDER)


@pytest.mark.parametrize("name", RULE_CASES)
def test_floats(name):
    if name == "stdtrit" and IS_OLD_SCIPY:
        pytest.skip("the value is SciPy's, which has nine digits in 1.11")
    operands = operands_for(name, ALGEBRA, (3,))
    got = evaluate(RULES[name].lift, graded(ALGEBRA), operands, (3,))
    for i in range(3):
        want = exact_series(name, [x[:, i] for x in operands])
        assert_series_close(got[:, i], np.array(want, float))


@pytest.mark.parametrize("name", RULE_CASES)
def test_mpmath_keeps_its_precision(name):
    operands = operands_for(name, ALGEBRA, ())
    with mp.workdps(30):
        numbers = [ta.Number([*map(mp.mpf, x)]) if len(x) > 1 else x[0] for x in operands]
        got, want = function_named(name)(*numbers).coefficients, exact_series(name, operands)
        assert all(isinstance(x, mp.mpf) for x in got)
        assert max(abs(got - want)) <= 1e-24 * max(map(abs, want))


@pytest.mark.parametrize("name", [name for name, rule in RULES.items() if not rule.real_only])
@pytest.mark.parametrize("shift", [0.3j, -1.4j, -2.5 + 0.5j])
def test_complex(name, shift):
    operands = operands_for(name, ALGEBRA, ())
    operands = [
        x * (1 + 0.1j) + shift * (np.arange(len(x)) == 0) if len(x) > 1 else x for x in operands
    ]
    got = function_named(name)(*(ta.Number(x) if len(x) > 1 else x[0] for x in operands))
    assert_series_close(got.coefficients, np.array(exact_series(name, operands), complex), 1e-11)


@pytest.mark.parametrize("name", ["floor", "maximum", "gammaln"])
def test_real_functions_refuse_complex(name):
    z = ta.variable(1 + 1j, 2)
    with pytest.raises(TypeError, match=f"{name} takes no complex"):
        function_named(name)(*[z] * len(RULES[name].domain))


def test_fractions_stay_exact():
    got = ta.derivatives(lambda x: (1 + x**2) / (3 - x) * np.sqrt(x) + abs(-x), Fraction(1, 4), 2)
    assert all(type(x) is Fraction for x in got)
    want = oracle.derivatives(lambda x: (1 + x**2) / (3 - x) * mp.sqrt(x) + x, 0.25, 2)
    assert_close(got, want, 1e-15)
    assert ta.taylor(np.exp, Fraction(0), 5)[5] == Fraction(1, 120)


def test_an_irrational_value_of_a_fraction_is_a_float():
    got = ta.derivatives(np.sin, Fraction(1, 2), 1)
    assert got.dtype == float
    assert_close(got, [np.sin(0.5), np.cos(0.5)])


def test_fractions_in_a_function_of_three_arguments():
    got = ta.derivatives(lambda x: ta.special.betainc(2, 1, x), Fraction(3, 4), 2)  # of x²
    assert_close(got, [9 / 16, 3 / 2, 2])


@pytest.mark.parametrize(("f", "x"), [(np.log, Fraction(-1)), (np.sqrt, mp.mpf(-1))])
def test_exact_scalars_raise_outside_a_domain(f, x):
    with pytest.raises(ValueError, match="no finite real value"):
        ta.derivatives(f, x, 2)
    with pytest.raises(ZeroDivisionError):
        ta.derivatives(lambda y: 1 / y, x - x, 2)


@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
def test_every_name_gives_the_value_of_its_namesake(rule):
    if rule.name == "kl_div" or (rule.name == "betaincc" and not hasattr(scipy.special, rule.name)):
        pytest.skip("SciPy's own cancels, or is missing; the sweep compares this with mpmath")
    values = [x[0] for x in operands_for(rule.name, Algebra.truncated(0), (7,))]
    if rule.name.startswith("spherical") and IS_OLD_SCIPY:  # 1.11 gives NaN left of 0
        values[1] = abs(values[1])
    numbers = [ta.variable(x, 1) if i == len(values) - 1 else x for i, x in enumerate(values)]
    theirs, ours = (np, ta) if rule.module == "numpy" else (scipy.special, ta.special)
    if rule.name.startswith(("eval_hermite", "spherical")):  # SciPy's take integers alone
        values[0] = numbers[0] = values[0].astype(int)
    assert set(rule.names) <= set(ours.__all__)
    for name in rule.names or [rule.name]:
        own, other = (
            getattr(module, name) if rule.names else function_named(name, module)
            for module in (ours, theirs)
        )
        want = np.real(other(*values))
        assert_close(own(*values), want)
        assert_close(own(*(float(x[0]) for x in values)), want[0])
        assert_close(own(*numbers).value, want)
        if not name.startswith(("polygamma", "spherical")):  # SciPy's are no ufuncs
            assert_close(other(*numbers).value, want)
