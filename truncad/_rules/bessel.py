"""Bessel functions, whose derivatives are sums over the neighbouring orders."""

from collections.abc import Callable
from fractions import Fraction

from . import bessel_range, piecewise, wide
from .elementary import HALF, pi
from .linear_ode import derived
from .term import Term, call, order_of, require_value

# The derivative of C(v) is a mean of lower · C(v − 1) and upper · C(v + 1).
SIGNS = {"j": (1, -1), "y": (1, -1), "i": (1, 1), "k": (-1, -1)}
# Below this, one term of its series gives a spherical function that is regular at 0.
NEXT_TO_ZERO = 1e-9


def _by_neighbours(row: list[Term], mean: Callable[[Term, Term, int, int], Term]) -> list[Term]:
    """Taylor coefficients, from the values of orders v − n to v + n.

    ``mean`` takes the two neighbours of order v + shift, that shift, and a divisor.
    """
    coefficients = [row[len(row) // 2]]
    while len(row) > 1:
        k, reach = len(coefficients), len(row) // 2 - 1
        row = [mean(*each, k) for each in zip(row, row[2:], range(-reach, reach + 1))]
        coefficients.append(row[reach])
    return coefficients


def cylinder(kind: str, v: Term | int, a: Term) -> Term:
    name, v, order, (below, above) = f"{kind}v", a.like(v), order_of(a), SIGNS[kind]
    require_value(v, f"the order v of {name}")
    coefficients = _by_neighbours(
        [call(name, v + shift, a) for shift in range(-order, order + 1)],
        lambda lower, upper, _shift, k: (lower * below + upper * above) * (HALF / k),
    )
    series = a.substituted_into(coefficients)
    if not wide.has_range(a):
        return series
    return bessel_range.mended(name, v, a, coefficients, series)


def renamed(name: str, v: Term, a: Term) -> Term:
    """yn and kn truncate their order, as SciPy's do. jve and yve scale only complex values."""
    require_value(v, f"the order of {name}")
    return cylinder(name[0], piecewise.trunc(v) if name[1] == "n" else v, a)


def spherical(kind: str, derivative: int, n: Term, a: Term) -> Term:
    """DLMF 10.51.2 and 10.51.5, which do not divide by x."""
    name, order, (below, above) = f"spherical_{kind}n", order_of(a) + derivative, SIGNS[kind]
    require_value(n, f"the order n of {name}")
    n = piecewise.trunc(n.real)

    def mean(lower: Term, upper: Term, shift: int, k: int) -> Term:
        m = n + shift
        return (
            lower * (m * below / (2 * m + 1)) + upper * ((m + 1) * above / (2 * m + 1))
        ) * Fraction(1, k)

    def series(value: Callable[[Term], Term]) -> Term:
        # Order 0 gives its lower neighbour no weight, so any finite number serves below it.
        row = [value(abs(n + shift)) for shift in range(-order, order + 1)]
        c = _by_neighbours(row, mean)
        return a.substituted_into(derived(c) if derivative else c)

    def leading_term(m: Term) -> Term:
        return call("power", a.value * HALF, m) * (pi(a).root() * HALF / call("gamma", m + 1.5))

    def usual() -> Term:
        return series(lambda m: _spherical_value(kind, m, a.value))

    if kind in "yk":
        result = usual()
    else:  # SciPy goes by way of a cylinder function, which underflows sooner
        result = wide.rescued(a, lambda: abs(a) < NEXT_TO_ZERO, lambda: series(leading_term), usual)
    return result * (n < 0).select(float("nan"), 1)


def _spherical_value(kind: str, n: Term, x: Term) -> Term:
    if x.machine.is_complex:
        is_origin = x.equals(0) if kind in "ji" else x.like(0)
        z = is_origin.select(1, x)
        value = call(f"{kind}v", n + HALF, z) * ((pi(x) * HALF).root() / z.root())
        return is_origin.select(n.equals(0), value)
    if kind == "k":
        return call("spherical_kn", n, x)
    # Not every release of SciPy takes a negative x.
    side = (x < 0).select(-1, 1)
    is_odd = call("fmod", n, 2).equals(int(kind != "y"))
    return call(f"spherical_{kind}n", n, x * side) * is_odd.select(side, 1)
