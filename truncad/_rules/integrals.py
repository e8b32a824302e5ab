"""The exponential, sine and cosine integrals."""

from fractions import Fraction

from . import elementary, piecewise
from .special import exprel, quotient
from .term import Term, call, order_of, require_value


def _exp_over_argument(a: Term) -> Term:
    """On the right the quotient's terms alternate and cancel, unless its pole is set apart."""
    is_right = a.real > 0
    left, right = is_right.select(-1, a), is_right.select(a, 1)
    return is_right.select(exprel(right) + right.reciprocal(), elementary.exp(left) / left)


def expi(a: Term) -> Term:
    value = call("expi", a)
    return value if a.is_value else a.chain(_exp_over_argument(a), value)


def exp1(a: Term) -> Term:
    value = call("exp1", a)
    if a.is_value:
        return value
    slope = _exp_over_argument(-a) if a.machine.is_complex else -elementary.exp(-a) / a
    return a.chain(slope, value)


def expn(n: Term, a: Term) -> Term:
    """Each derivative lowers n by one. Below n = 1, DLMF 8.19.12 goes on with positive terms."""
    require_value(n, "the order n of expn")
    n, x = piecewise.trunc(n), a.value
    coefficients, decay, scale = [call("expn", n, x)], call("exp", -x), a.like(1)
    for k in range(1, order_of(a) + 1):
        m, scale = n - k, scale / -k
        is_past = m < 1
        continued = (decay * scale + coefficients[-1] * m / k) / is_past.select(x, 1)
        tabulated = call("expn", is_past.select(2, m), x) * scale
        coefficients.append(is_past.select(continued, tabulated))
    return a.substituted_into(coefficients)


def sine_integral(name: str, a: Term) -> Term:
    """Si or Shi."""
    value = call(name, a)
    if a.is_value:
        return value
    cycle = _derivatives_of_sine(name, a)
    return a.chain(quotient(a, cycle[0], lambda k: cycle[k % 4]), value)


def cosine_integral(name: str, a: Term) -> Term:
    """Ci or Chi. With its pole set apart, the slope is (cos x − 1) / x + 1 / x."""
    value = call(name, a)
    if a.is_value:
        return value
    cycle, half = _derivatives_of_sine(name, a), _derivatives_of_sine(name, a * Fraction(1, 2))
    regular = quotient(a, 2 * half[0] * half[2], lambda k: cycle[(k + 1) % 4])
    return a.chain((regular + a.reciprocal()).with_value(cycle[1] / a.value), value)


def _derivatives_of_sine(name: str, a: Term) -> list[Term]:
    if name.startswith("shichi"):
        return [call("sinh", a), call("cosh", a)] * 2
    sine, cosine = call("sin", a), call("cos", a)
    return [sine, cosine, -sine, -cosine]
