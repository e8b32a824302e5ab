"""What many tests share: algebras, series, comparisons and subprocesses."""

import ctypes
import math
import os
import shutil
import subprocess
import sys
import textwrap
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import strategies as st

import truncad as ta
from truncad import Algebra
from truncad._rules import RULES
from truncad._settings import USES_KERNELS

STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
needs_kernels = pytest.mark.skipif(not USES_KERNELS, reason="TRUNCAD_BACKEND=python")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits and signals")
unsanitized = pytest.mark.skipif(
    "asan" in os.environ.get("LD_PRELOAD", ""), reason="AddressSanitizer manages memory itself"
)
BACKENDS = ["kernels", "native"] if USES_KERNELS else ["auto"]


def paper(x):
    return np.log(x) * np.cos(1 / x**2)


def function_named(name, special=ta.special):
    """A row of the table as users call it. ``special`` may also be SciPy's module."""
    rule = RULES.get(name)
    if not rule or not rule.result_of:
        return getattr(ta if rule and rule.module == "numpy" else special, name)
    function = getattr(special, rule.result_of)
    if name.endswith("_slope"):
        return lambda n, z: function(n, z, derivative=True)
    position = [row for row in RULES.values() if row.result_of == rule.result_of].index(rule)
    return lambda z: function(z)[position]


def table_of(dimension, products):
    """A commutative table with a unit, from {(i, j): {k: weight}}."""
    table = np.zeros((dimension,) * 3, object)
    for i in range(dimension):
        table[0, i, i] = table[i, 0, i] = 1
    for (i, j), terms in products.items():
        for k, weight in terms.items():
            table[i, j, k] = table[j, i, k] = weight
    return table


# The hyper-duals, graded 0, 1, 2, 3 as in the paper.
PAPER_HYPERDUAL = Algebra.from_table([0, 1, 2, 3], table_of(4, {(1, 2): {3: 1}}))
# Weights other than 1, products with two terms, and a basis that is not sorted by degree.
WEIGHTED = Algebra.from_table(
    [0, 2, 1, 1, 2],
    table_of(5, {(2, 2): {1: 3, 4: -1}, (2, 3): {4: Fraction(1, 2)}, (3, 3): {1: -2, 4: 2}}),
)
ALGEBRAS = [
    Algebra.truncated(4),
    Algebra.hyperdual(3),
    Algebra.multivariate(3, 3),
    Algebra.multivariate(2, (3, 1)),
    Algebra.truncated(1).tensor(Algebra.multivariate(2, 2)),
    PAPER_HYPERDUAL,
    WEIGHTED,
    WEIGHTED.tensor(Algebra.truncated(2)),
]

fractions = st.sampled_from(
    sorted({Fraction(a, b) for a in range(-9, 10) for b in (1, 2, 3, 5)}, key=abs)
)


def exact_numbers(algebra):
    lists = st.lists(fractions, min_size=algebra.dimension, max_size=algebra.dimension)
    return lists.map(lambda coefficients: ta.Number(coefficients, algebra))


def same(x, y):
    """Whether all coefficients are equal; == looks at values alone."""
    return x.algebra == y.algebra and np.array_equal(x.coefficients, y.coefficients)


def factorials(order):
    return np.array([float(math.factorial(k)) for k in range(order + 1)])


def assert_close(got, want, rtol=1e-13, atol=0.0):
    got, want = np.asarray(got), np.asarray(want)
    assert got.shape == want.shape
    dtype = complex if np.iscomplexobj(got) or np.iscomplexobj(want) else float
    np.testing.assert_allclose(got.astype(dtype), want.astype(dtype), rtol=rtol, atol=atol)


def assert_series_close(got, want, tolerance=1e-12):
    """Each coefficient against the largest so far at its point, since sums of them cancel."""
    assert got.shape == want.shape
    assert np.isfinite(want).all()
    scale = np.maximum.accumulate(abs(want), axis=0)
    scale[0] = abs(want[:2]).max(axis=0)
    excess = abs(got - want) - tolerance * scale
    assert np.all(excess <= 0), f"error {np.max(abs(got - want) / (scale + 1e-300)):.1e}"


def routes(f, x, order):
    """The derivatives at one point, by every way to compute them."""
    batch = np.array([1.25] * 10 + [x] + [0.75] * 8)
    yield ta.derivatives(f, x, order)
    yield ta.derivatives(f, batch, order)[:, 10]
    for backend in BACKENDS:
        compiled = ta.compile(f, order, backend=backend)
        yield compiled(batch)[:, 10]
        compiled(x)
        yield compiled(x)


def run_python(code, **environment):
    """Run code in a fresh interpreter, and return what it prints."""
    done = subprocess.run(
        [sys.executable, "-X", "faulthandler", "-c", textwrap.dedent(code)],
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
        timeout=600,
        cwd=os.path.dirname(__file__),
    )
    assert done.returncode == 0, (
        f"exit {done.returncode}: {done.stdout[-2000:]}{done.stderr[-2000:]}"
    )
    return done.stdout


def built(source, folder):
    """Compile C source strictly, and load it."""
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")
    (folder / "f.c").write_text(source)
    command = ["cc", *STRICT, "-O1", "-shared", "-fPIC", "f.c", "-o", "f.so", "-lm"]
    subprocess.run(command, cwd=folder, check=True)
    return ctypes.CDLL(str(folder / "f.so"))
