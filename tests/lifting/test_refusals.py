"""A refusal names the function, the line and the remedy that fits there."""

import math
import re

import numpy as np
import pytest

import truncad as ta

WAYS = pytest.mark.parametrize(
    "way", [lambda f: ta.derivatives(f, 1.0, 1), lambda f: ta.compile(f, 1)(1.0)]
)


def message(way, f, error=TypeError):
    with pytest.raises(error) as caught:
        way(f)
    return str(caught.value)


@WAYS
@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("return 2 * root(abs(x) if x is not None else 1)", "math.sqrt"),
        ("return max(1.0, float(x))", "float"),
        ("return np.asarray(x, dtype=float)", "numpy.asarray"),
        ("np.zeros(2)[0] = x", "a store"),
        ("return np.linalg.inv(np.array([[x, 1], [2, x]]))", "numpy.linalg.inv"),
        ("a = np.zeros(()); a += x; return a", "+="),
    ],
)
def test_in_a_package(package, way, line, name):
    inner = package(f"import numpy as np\nfrom math import sqrt as root\ndef g(x):\n    {line}")
    outer = package(f"from {inner.__name__} import g\ndef f(x): return g(x)")
    text = message(way, lambda x: outer.f(x))
    assert name in text
    assert f"{inner.__file__}:4, in g" in text
    assert f'ta.lifted("{outer.__name__}", "{inner.__name__}")' in text
    assert not re.search(r"hstack|casting|dtype\('O'\)|Write np", text)


@WAYS
def test_in_the_users_own_code(way):
    def f(x):
        return math.acos(x / 2)

    text = message(way, f)
    assert f"{__file__}:{f.__code__.co_firstlineno + 1}, in f" in text
    assert "math.acos asks" in text
    assert "np.arccos" in text


@WAYS
def test_compiled_code_within_a_block(package, way):
    theirs = package("import array\ndef f(x):\n    return array.array('d', [x])[0]")
    with ta.lifted(theirs):
        text = message(way, theirs.f)
    assert f"array.array asks for one at {theirs.__file__}:3" in text
    assert "lifted already" in text
    assert "ta.primitive" in text


def test_a_function_without_a_rule_gets_its_line():
    text = message(lambda f: ta.derivatives(f, 1.0, 1), lambda x: np.nextafter(x, 2))
    assert "nextafter" in text
    assert __file__ in text


@pytest.mark.filterwarnings("ignore:Calling expm:DeprecationWarning")  # from SciPy 1.18
def test_an_array_that_scipy_made():
    linalg = pytest.importorskip("scipy.linalg")
    text = message(lambda f: ta.derivatives(f, np.eye(2), 1), linalg.expm, (TypeError, ValueError))
    assert 'ta.lifted("scipy"' in text
    assert "hstack" not in text
