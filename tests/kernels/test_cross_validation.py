"""The kernels and native code against the pure-Python reference, on random full series."""

import os
import subprocess
import sys

import numpy as np
import pytest
from samples import LONG, RULE_CASES, operands_for
from support import ALGEBRAS, assert_series_close, function_named, needs_kernels

import truncad as ta
from truncad import Algebra
from truncad._algebra import multi_index
from truncad._algebra.tree import tree_of
from truncad._number.algebra import graded
from truncad._reference.evaluate import evaluate
from truncad._rules import RULES, ode_rows

pytestmark = needs_kernels
IS_ANOTHER_SET = bool(os.environ.get("TRUNCAD_SIMD"))
ORDERS = [*range(10), 16, 40]
# LLVM takes seconds for one function at order 40; test_long_code has that case. On a narrower
# kernel set it gets the same program at another width, so two orders are enough.
NATIVE_ORDERS = [2, 5] if IS_ANOTHER_SET else ORDERS[:-1]
# Either side of a vector, of four vectors and of a block.
SIZES = [1, 3, 7, 9, 31, 33, 67, 129, 131, 257, 17, 5]
# 9 is the first that is not unrolled.
QUICK_ORDERS = [0, 1, 2, 5, 9]
# Arithmetic, the kernels' own values, rare cases, kinks, and values from libmvec and SciPy.
REPRESENTATIVES = ["multiply", "divide", "sqrt", "power", "exp", "log", "sin", "tan", "tanh",
                   "arctan2", "maximum", "where", "erf", "j0"]  # fmt: skip
# These call the other rules many times over, and have no kernel of their own for any order.
COMPOSITES = {
    *(rule.name for rule in ode_rows.ROWS if len(rule.name) > 2),  # but j0, iv and their kin
    *("gammaincinv", "gammainccinv", "betaincinv", "stdtrit", "fdtr", "fdtrc", "pdtr", "pdtrc"),
    *("poch", "betaln", "rgamma"),
}
ORDERS_OF_COMPOSITES = [0, 1, 2, 5, 9, 16]


def slow_unless(is_quick, *case):
    return pytest.param(*case, marks=[] if is_quick else [pytest.mark.slow])


def is_in_depth(name):
    """A rule is the same program on every kernel set, so on another one only a few go in depth.

    Nor do the long ones, which use no kernel that the others leave out.
    """
    return not (IS_ANOTHER_SET or name in LONG) or name in REPRESENTATIVES


def orders_for(name):
    if not is_in_depth(name):
        return [2, 9]
    return ORDERS_OF_COMPOSITES if name in COMPOSITES else ORDERS


def reference(name, algebra, operands):
    algebra = graded(algebra)
    rows = [algebra.from_given(x) if len(x) > 1 else x for x in operands]
    return evaluate(RULES[name].lift, algebra, rows, operands[0].shape[1:])


def eager(name, algebra, operands):
    numbers = [ta.Number(x, algebra) if len(x) == algebra.dimension else x[0] for x in operands]
    return function_named(name)(*numbers)._stored


def compiled(name, algebra, operands, backend):
    """Each operand is a polynomial in the variables, with its coefficients as parameters."""
    algebra = graded(algebra)
    count = multi_index.variable_count(algebra)
    parents, lasts = tree_of(algebra)

    def polynomial(variables, sums):
        for row in range(len(sums) - 1, 0, -1):
            variable, parent = lasts[row], parents[row]
            sums[parent] = sums[parent] + sums[row] * variables[variable]
        return sums[0]

    def f(*arguments):
        rest = iter(arguments[count:])
        series = [polynomial(arguments[:count], [next(rest) for _ in x]) for x in operands]
        return function_named(name)(*series)

    orders = [factor.top for factor in algebra.factors]
    g = ta.compile(f, orders if orders[1:] else orders[0], wrt=range(count), backend=backend)
    partials = g(*[0.0] * count, *(row for x in operands for row in x))
    return (
        np.array(list(partials.values())) / multi_index.factorials(algebra).astype(float)[:, None]
    )


def check(name, algebra, size, backends):
    operands = operands_for(name, algebra, (size,))
    want = reference(name, algebra, operands)
    assert_series_close(eager(name, algebra, operands), want)
    assert_series_close(eager(name, algebra, [x[:, -1] for x in operands]), want[:, -1])
    results = [compiled(name, algebra, operands, backend) for backend in backends]
    for got in results:
        assert_series_close(got, want)
        np.testing.assert_array_equal(got, results[0])


@pytest.mark.parametrize(
    ("name", "order"),
    [
        slow_unless(order in ([2] if name in LONG | COMPOSITES else QUICK_ORDERS), name, order)
        for name in RULES
        for order in orders_for(name)
    ],
)
def test_truncated(name, order):
    backends = ["kernels", "native"] if order in NATIVE_ORDERS else ["kernels"]
    check(name, Algebra.truncated(order), SIZES[ORDERS.index(order)], backends)


@pytest.mark.parametrize("name", RULE_CASES)
def test_other_algebras(name):
    backends = ["kernels", "native"] if is_in_depth(name) else ["kernels"]
    for algebra, size in zip(ALGEBRAS[1:], SIZES[2:]):
        check(name, algebra, size, backends if algebra in ALGEBRAS[1:4] else [])


@pytest.mark.parametrize(
    "name", [slow_unless(name == "multiply", name) for name in ["multiply", "tan", "power"]]
)
def test_long_code(name):
    check(name, Algebra.truncated(40), 11, ["kernels", "native"])
    check(name, Algebra.multivariate(4, 7), 11, ["kernels"])


@pytest.mark.parametrize("name", [name for name, rule in RULES.items() if len(rule.domain) == 2])
@pytest.mark.parametrize("order", [1, 5, 12])
def test_one_operand_plain(name, order):
    if name in LONG and order > 1:
        pytest.skip("the sweep takes these in each argument to order 16")
    algebra = Algebra.truncated(order)
    for plain in range(2):
        operands = operands_for(name, algebra, (13,))
        operands[plain] = operands[plain][:1]
        if len(operands[1 - plain]) > 1:
            want = reference(name, algebra, operands)
            assert_series_close(eager(name, algebra, operands), want)
            assert_series_close(eager(name, algebra, [x[:, 0] for x in operands]), want[:, 0])
            assert_series_close(compiled(name, algebra, operands, "kernels"), want)


@pytest.mark.parametrize("order", [slow_unless(n <= 5 or n == 9, n) for n in range(1, 11)])
def test_every_pattern_of_known_zeros(order, monkeypatch):
    """Each pair of degrees has an unrolled kernel of its own; order 9 is looped, 10 listed."""
    if order == 9:
        monkeypatch.setattr("truncad._backends.programs.MAX_LISTED_TRUNCATED", 0)
    algebra = Algebra.truncated(order)
    for name in ["add", "multiply", "divide", "square", "reciprocal", "sqrt", "exp", "log", "erf",
                 "cos", "tan", "cbrt"]:  # fmt: skip
        full = operands_for(name, algebra, (9,))
        for sizes in np.ndindex((order + 1,) * len(full)):
            operands = [x[: size + 1] for x, size in zip(full, sizes)]
            want = reference(name, algebra, operands)
            assert_series_close(compiled(name, algebra, operands, "kernels"), want)


SAMPLE = " or ".join(
    [
        "test_vector_maths",
        "test_every_pattern_of_known_zeros[3]",
        *(f"test_truncated[{name}-{order}]" for name in REPRESENTATIVES for order in (5, 9)),
        *(f"test_other_algebras[{name}]" for name in REPRESENTATIVES),
    ]
)


@pytest.mark.parametrize(
    "chosen",
    [
        pytest.param(SAMPLE, id="sample"),
        pytest.param(f"not ({SAMPLE})", id="the rest", marks=pytest.mark.slow),
    ],
)
@pytest.mark.parametrize("name", ["baseline", "avx2", "avx512"])
def test_on_another_kernel_set(name, chosen):
    from truncad._backends.kernels import kernel_set

    if name == kernel_set.NAME or name not in kernel_set.available():
        pytest.skip("this set is the one in use, or this processor lacks it")
    folder = os.path.dirname(__file__)
    edges = os.path.join(folder, os.pardir, "rules", "test_edges.py")
    selection = ["-m", "", "-k", f"({chosen}) and not another_kernel_set"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-qx", *selection, folder, edges],
        env={**os.environ, "TRUNCAD_SIMD": name},
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-4000:]
