"""The twins of math, cmath and NumPy's constructors, against mpmath and against floats."""

import cmath
import math

import mpmath
import numpy as np
import pytest
from support import assert_close

import truncad as ta

HEAD = "import cmath, math, numbers\nimport numpy as np\n"
IN_MPMATH = {
    "exp2": lambda x: 2**x,
    "lgamma": mpmath.loggamma,
    "log2": lambda x: mpmath.log(x, 2),
    "acosh": mpmath.acosh,
}
UNARY = """
    exp exp2 expm1 log log2 log10 log1p sqrt cbrt sin cos tan asin acos atan sinh cosh tanh asinh
    acosh atanh erf erfc gamma lgamma fabs degrees radians
""".split()  # noqa: SIM905


def both_ways(package, source, x, order=3):
    """The derivatives of the source's f, eagerly and compiled, and its value on floats."""
    theirs = package(HEAD + source)
    with ta.lifted(theirs):
        eager, compiled = ta.derivatives(theirs.f, x, order), ta.compile(theirs.f, order)
    assert_close(compiled(x), eager, atol=1e-14)
    assert_close(eager[0], theirs.f(x))
    return eager


def exact(f, x):
    with mpmath.workdps(30):
        return np.array([complex(y) for y in mpmath.diffs(f, x, 3)])


@pytest.mark.parametrize("name", [name for name in UNARY if hasattr(math, name)])
def test_math(package, name):
    x = 1.4 if name == "acosh" else 0.4
    got = both_ways(package, f"def f(x): return math.{name}(x)", x)
    assert_close(got, exact(IN_MPMATH.get(name) or getattr(mpmath, name), x).real, atol=1e-14)


@pytest.mark.parametrize("name", [name for name in UNARY if hasattr(cmath, name)])
def test_cmath_takes_a_real_number_onto_its_cut(package, name):
    got = both_ways(package, f"def f(x): return cmath.{name}(x)", -1.5)
    sign = -1 if name == "atanh" and got[0].imag < 0 else 1
    want = exact(lambda x: getattr(mpmath, name)(x + sign * 1e-25j), -1.5)
    assert_close(got, want, atol=1e-13)


SQUARES = [
    "math.pow(x, 2) * math.log(x**3, x) / 3",
    "math.hypot(x, 2 * x, 2 * x) * math.dist([x, 0], [0, 0]) / 3",
    "math.fsum(x * x / 4 for _ in range(4)) + math.floor(x) - math.ceil(x) + math.trunc(x)",
    "math.copysign(x, -1) * -math.fmod(x, 2) * math.tan(math.atan2(x, x))",
    "math.ldexp(x, 2) * (math.modf(x)[0] + int(x)) / 4 + math.remainder(x, 4) - x",
    "x * x if math.isfinite(x) and not math.isnan(x) and math.isclose(x, 1.5) else 0",
    "abs(cmath.rect(x, 2.0)) * complex(1, x).imag + cmath.phase(complex(x))",
    "x * x if isinstance(x, float) and isinstance(x, numbers.Real) and type(x) is float else 0",
    "x * x if np.isscalar(x) and np.asarray(x).dtype == np.float64 else 0",
    "math.prod(map(float, [x, x]))",
    "np.asarray(x, dtype=float) * np.array(x, float) * np.asanyarray(1.0)",
    "np.linalg.det(np.array([[x, 0], [1, x]], dtype=np.float64))",
    "np.asarray([x, x]).astype(float).prod()",
    "np.fromiter((x for _ in 'ab'), float).prod()",
    "np.full(2, x).prod() * np.ascontiguousarray(x)[0] / np.full_like(np.ones(2), x)[1]",
    "np.vectorize(lambda a, b: math.pow(a, b))(x, [2, 3])[0]",
    "np.atleast_1d(x)[np.atleast_1d(x) > 0].sum() ** 2",
    *(
        f"a = np.{blank}\n    a[0] = x\n    a[1:] = x\n    return a[0] * a[1]"
        for blank in [
            "zeros(2)",
            "empty(3, float)",
            "ones(2)",
            "full(2, np.nan)",
            "zeros_like([1.0, 2.0])",
        ]
    ),
    "a = np.eye(2)\n    a[0][0] = x\n    a *= x\n    return a[0, 0]",
    "a = np.linspace(1, 2, 2)\n    a *= x\n    return a[0] * x",
    "a = np.zeros((), bool)\n    np.greater(x, 1, out=a)\n    return np.where(a, x * x, 0)",
]


@pytest.mark.parametrize("body", SQUARES)
def test_code_that_squares(package, body):
    source = f"def f(x):\n    {body if 'return' in body else 'return ' + body}"
    assert_close(both_ways(package, source, 1.5), [2.25, 3, 2, 0], atol=1e-13)


@pytest.mark.parametrize(
    ("call", "x"),
    [
        ("log(x)", 0.0),
        ("sqrt(x)", -1.0),
        ("acos(x)", 2.0),
        ("exp(x)", 800.0),
        ("pow(x, 0.5)", -1.0),
    ],
)
def test_errors_are_those_of_math(package, call, x):
    theirs = package(f"""
        import math
        def f(x):
            return math.{call}
        def caught(x):
            try:
                return f(x)
            except (ValueError, OverflowError):
                return x * x
        """)
    with pytest.raises((ValueError, OverflowError)) as plain:
        theirs.f(x)
    with ta.lifted(theirs):
        for way in (lambda f: ta.derivatives(f, x, 2), lambda f: ta.compile(f, 2)(x)):
            with pytest.raises(plain.type):
                way(theirs.f)
            assert_close(way(theirs.caught), [x * x, 2 * x, 2])
        assert np.isfinite(ta.derivatives(theirs.f, [0.5, x], 1)[0]).tolist() == [True, False]


def test_a_comprehension_is_no_try_and_may_lie_within_one(package):
    theirs = package("""
        import math
        def f(x):
            return sum([math.log(x + k) for k in range(300)])
        def caught(x):
            try:
                return [math.log(x + k) for k in range(2)][0]
            except ValueError:
                return x * x
        """)
    with ta.lifted(theirs):
        assert_close(ta.compile(theirs.f, 1)(1.0)[1], sum(1 / k for k in range(1, 301)))
        assert_close(ta.compile(theirs.caught, 1)(-0.5), [0.25, -1])


def test_an_array_to_fill_in_many_variables(package):
    theirs = package("""
        import numpy as np
        def f(x):
            x, terms = np.asarray(x, float), np.zeros(len(x))
            for i in range(len(x)):
                terms[i] = float(x[i]) ** 3
            return terms.sum()
        """)
    x = np.arange(1.0, 21.0)
    with ta.lifted(theirs):
        assert_close(ta.hessian(theirs.f, x), np.diag(6 * x))
        assert_close(ta.compile(theirs.f, 1, signature="(n)")(x)[1], 3 * x**2)


def test_an_update_in_place_that_another_name_reads_is_refused(package):
    theirs = package("""
        import numpy as np
        def f(x):
            a = b = np.linspace(1, 2, 2)
            a *= x
            return a[0] + b[0]
        """)
    with ta.lifted(theirs), pytest.raises(TypeError, match="in place"):
        ta.derivatives(theirs.f, 2.0, 1)


def test_a_sum_over_the_points_is_compiled_for_one_alone(package):
    theirs = package("import numpy as np\ndef f(x): return np.atleast_1d(x).sum() ** 2")
    with ta.lifted(theirs):
        g = ta.compile(theirs.f, 1)
    assert_close(g(3.0), [9, 6])
    with pytest.raises(TypeError, match="signature"):
        g(np.ones(3))


CACHE = """
    class Cube:
        last = None
        def __call__(self, x):
            if x == self.last:
                return self.result
            self.last, self.result = x, x**3
            return self.result
    cube = Cube()
    """


def test_a_cache_neither_hides_derivatives_nor_keeps_them(package):
    theirs = package(CACHE)
    for way in (lambda f: ta.derivatives(f, 2.0, 2),) * 2 + (lambda f: ta.compile(f, 2)(2.0),):
        with ta.lifted(theirs):
            theirs.cube(2.0)
            ta.derivatives(theirs.cube, 2.5, 1)
            assert_close(way(theirs.cube), [8, 12, 12])
        assert type(theirs.cube(2.0)) is float
    with ta.lifted(theirs):
        assert_close(ta.derivatives(theirs.cube, 2.0, 2), [8, 12, 12])


def test_special_cases_do_not_hide_derivatives(package):
    theirs = package("""
        import math
        def short_cut(x):
            return math.expm1(x) if x else 0.0
        def singular(x):
            return 1.0 if x == 0 else math.expm1(x) / x
        def flat(x):
            return 3 * x if max(x, 1.0 + 0 * x) == 1 else x
        """)
    with ta.lifted(theirs):
        assert_close(ta.derivatives(theirs.short_cut, 0.0, 2), [0, 1, 1])
        assert_close(ta.derivatives(theirs.flat, 0.0, 1), [0, 3])
        assert_close(ta.compile(theirs.flat, 1)(0.0), [0, 3])
        with pytest.raises(TypeError, match="special case"):
            ta.derivatives(theirs.singular, 0.0, 1)
        g = ta.compile(theirs.singular, 1)
    assert_close(g(1.0), [math.e - 1, 1])
    with pytest.raises(TypeError, match="special case"):
        g(0.0)


def test_a_special_case_that_raises_gives_no_value(package):
    theirs = package("""
        def f(x):
            if x == 2:
                raise ValueError("not at 2")
            return x * x
        """)
    with ta.lifted(theirs):
        with pytest.raises(TypeError, match="special case"):
            ta.derivatives(theirs.f, 2.0, 1)
        with pytest.raises(ValueError, match="not at 2"):
            ta.compile(theirs.f, 1)(2.0)


def test_equality_in_other_code_looks_at_values(package):
    def f(x):
        return 1.0 if x == 2 else x

    with ta.lifted(package()):
        assert ta.derivatives(f, 2.0, 1).tolist() == [1, 0]


def test_a_class_made_by_type_keeps_its_module(package):
    with ta.lifted(theirs := package("def make(): return type('A', (), {})")):
        assert theirs.make().__module__ == theirs.__name__


def test_an_error_of_the_general_branch_names_the_special_case(package):
    theirs = package("""
        def f(passes):
            if passes == 2:
                return 1.0
            raise ValueError("only 2 passes")
        """)
    with ta.lifted(theirs):
        with pytest.raises(ValueError, match=r"^only 2 passes .*special case"):
            ta.derivatives(theirs.f, 2.0, 1)
        with pytest.raises(ValueError, match=r"^only 2 passes$"):
            ta.derivatives(theirs.f, 3.0, 1)
