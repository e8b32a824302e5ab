"""The classical orthogonal polynomials, and their continuation to degrees that are not whole.

The derivative of each is one of lower degree and higher parameters (DLMF §18.9(iii)). That holds at
the ends of the interval too, where their differential equations are singular.
"""

from collections.abc import Callable
from fractions import Fraction

from . import hypergeometric, wide
from .elementary import HALF
from .piecewise import is_whole
from .term import Term, call, order_of, require_value

# For each family: the names of its parameters, what a derivative adds to each, and the factor
# that the derivative after the k-th brings.
FAMILIES: dict[str, tuple[dict[str, int], Callable[..., Term | int]]] = {
    "jacobi": ({"alpha": 1, "beta": 1}, lambda k, n, a, b: (n + a + b + (k + 1)) * HALF),
    "sh_jacobi": ({"p": 2, "q": 1}, lambda k, n, p, q: n - k),
    "gegenbauer": ({"alpha": 1}, lambda k, n, a: (a + k) * 2),
    "genlaguerre": ({"alpha": 1}, lambda k, n, a: -1),
    "hermite": ({}, lambda k, n: (n - k) * 2),
    "hermitenorm": ({}, lambda k, n: n - k),
}


def _coefficients(
    family: str, n: Term, parameters: list[Term], x: Term, order: int, first: Term | None = None
) -> list[Term]:
    """Those past the value. ``first`` replaces the factor of the first derivative."""
    steps, factor_after = FAMILIES[family]
    coefficients, factor = [], x.like(1)
    for k in range(1, order + 1):
        own = first if k == 1 and first else factor_after(k - 1, n, *parameters)
        has_ended = is_whole(n) & (n < k)
        factor = factor * own * Fraction(1, k)
        raised = [p + k * step for p, step in zip(parameters, steps.values())]
        value = call(f"eval_{family}", has_ended.select(0, n - k), *raised, x)
        coefficients.append(has_ended.select(0, value * factor))
    return coefficients


def _series(
    a: Term, n: Term, index: Term, is_symmetric: Term, series: Callable[[int], list[Term]]
) -> Term:
    """SciPy's recurrences start from x = 1, so next to 0 an odd polynomial is all rounding error.

    There it follows from its slope, by DLMF 18.5.10. ``index`` is that of Gegenbauer's family.
    """
    x, order = a.value, order_of(a)

    def central() -> Term:
        c = series(order + 1)
        for k in range(order + 1):
            m = (n - (k + 1)) * HALF
            is_odd = is_whole(m) & (m >= 0)
            m = is_odd.select(m, 0)
            odd, even = (
                call("hyp2f1", -m, m + index + (k + 1), below, x.square()) for below in (1.5, 0.5)
            )
            c[k] = is_odd.select(c[k + 1] * (k + 1) * x * (odd / even), c[k])
        return a.substituted_into(c[:-1])

    return wide.rescued(
        a,
        lambda: is_symmetric & (abs(x) * (n + abs(index)) < 0.25) & (n > 0) & is_whole(n),
        central,
        lambda: a.substituted_into(series(order)),
    )


def _continued(
    x: Term, n: Term, alpha: Term, beta: Term, at_one: Callable[[], Term], usual: Term
) -> Term:
    """A degree that is not whole makes a ₂F₁ (DLMF 18.5.7), and SciPy's fails at the same edges."""
    if x.is_value:
        return usual
    z = (1 - x) * HALF

    def by_gauss() -> Term:
        series = hypergeometric.series("hyp2f1", -n, n + alpha + beta + 1, alpha + 1, z)
        return (series * at_one()).with_value(usual.value)

    return wide.rescued(
        x, lambda: ~is_whole(n) & hypergeometric.is_at_gauss_edge(z), by_gauss, lambda: usual
    )


def polynomial(family: str, n: Term, *operands: Term) -> Term:
    *parameters, a = operands
    require_value(n, f"the degree n of eval_{family}")
    for name, parameter in zip(FAMILIES[family][0], parameters):
        require_value(parameter, f"the parameter {name} of eval_{family}")

    def series(order: int) -> list[Term]:
        value = call(f"eval_{family}", n, *operands)
        return [value, *_coefficients(family, n, parameters, a.value, order)]

    if family == "gegenbauer":
        alpha = beta = parameters[0] - HALF
        x, usual = a, _series(a, n, parameters[0], a.like(1), series)
    elif family == "jacobi":
        alpha, beta = parameters
        x, usual = a, _series(a, n, alpha + HALF, alpha.equals(beta), series)
    elif family == "sh_jacobi":
        alpha, beta = parameters[0] - parameters[1], parameters[1] - 1
        x, usual = 2 * a - 1, a.substituted_into(series(order_of(a)))
    else:
        return a.substituted_into(series(order_of(a)))
    return _continued(x, n, alpha, beta, lambda: call(f"eval_{family}", n, *parameters, 1), usual)


# As members of Gegenbauer's family, up to a factor.
INDICES = {"chebyt": 0, "legendre": HALF, "chebyu": 1}


def ultraspherical(family: str, n: Term, a: Term) -> Term:
    require_value(n, f"the degree n of eval_{family}")
    index, value = a.like(INDICES[family]), call(f"eval_{family}", n, a)
    # The equation is the same for the degrees n and −n − 2 index.
    is_mirrored = n + index < 0
    degree = is_mirrored.select(-n - 2 * index, n)
    first = degree if family == "chebyt" else 2 * index
    if family == "chebyu":
        first = is_mirrored.select(-first, first)

    def series(order: int) -> list[Term]:
        return [value, *_coefficients("gegenbauer", degree, [index], a.value, order, first)]

    usual = _series(a, degree, index, a.like(1), series)
    alpha = index - HALF
    return _continued(a, n, alpha, alpha, lambda: call(f"eval_{family}", n, 1), usual)


def shifted(family: str, n: Term, a: Term) -> Term:
    require_value(n, f"the degree n of eval_sh_{family}")
    return ultraspherical(family, n, 2 * a - 1)


def chebyc(n: Term, a: Term) -> Term:
    require_value(n, "the degree n of eval_chebyc")
    return 2 * ultraspherical("chebyt", n, a * HALF)


def chebys(n: Term, a: Term) -> Term:
    require_value(n, "the degree n of eval_chebys")
    return ultraspherical("chebyu", n, a * HALF)


def laguerre(n: Term, a: Term) -> Term:
    require_value(n, "the degree n of eval_laguerre")
    return polynomial("genlaguerre", n, a.like(0), a)
