"""Gamma and Lambert functions, and the quotients with a removable singularity."""

import math
from collections.abc import Callable
from fractions import Fraction

from . import asymptotic, wide
from .elementary import HALF, pi
from .term import Term, call, order_of, require_value


def _hurwitz(s: Term, x: Term) -> Term:
    """ζ(s, x) for a whole s. Summing up from a negative x would take |x| terms."""

    def reflected() -> Term:
        below, above = x - call("floor", x), -call("floor", -x) - x
        rest = call("zeta", s, above) - call("zeta", s, 1 - x)
        return call("zeta", s, below) + call("power", -1, s) * rest

    return (x < 0).patch(reflected, lambda: call("zeta", s, abs(x)))


def digamma_coefficients(a: Term, order: int) -> list[Term]:
    """Past its value these are ±ζ(k + 1, x)."""
    zetas = [_hurwitz(a.like(k + 1), a.value) * (-1) ** (k + 1) for k in range(1, order + 1)]
    return [call("digamma", a), *zetas]


def _log_gamma(a: Term, value: Term) -> Term:
    if a.is_value:
        return value
    slopes = digamma_coefficients(a, a.order - 1)
    return a.substituted_into([value, *(each / k for k, each in enumerate(slopes, start=1))])


def _is_far(a: Term) -> Term:
    """Next to the pole at 0, or far to the right, where the gamma functions are elementary."""
    return wide.is_beyond(abs(a)) & (a > -1) & a.differs(0) & (a < math.inf)


def _with_far_form(
    a: Term, value: Term, far: Callable[[Term], Term], usual: Callable[[], Term]
) -> Term:
    if a.is_value:
        return value
    return wide.rescued(a, lambda: _is_far(a), lambda: far(a).with_value(value), usual)


def gammaln(a: Term) -> Term:
    value = call("gammaln", a)
    return _with_far_form(a, value, asymptotic.gammaln, lambda: _log_gamma(a, value))


def gamma(a: Term) -> Term:
    value = call("gamma", a)
    if a.is_value:
        return value
    logarithm = _with_far_form(a, a.like(0), asymptotic.gammaln, lambda: _log_gamma(a, a.like(0)))
    return wide.rescued(
        a,
        lambda: wide.is_out_of_range(abs(value)),
        lambda: wide.scaled_exponential(logarithm, asymptotic.gamma(a.value)).with_value(value),
        lambda: logarithm.exponential(value),
    )


def digamma(a: Term) -> Term:
    return _with_far_form(
        a,
        call("digamma", a),
        asymptotic.digamma,
        lambda: a.substituted_into(digamma_coefficients(a, a.order)),
    )


def polygamma(n: Term, a: Term) -> Term:
    require_value(n, "the order n of polygamma")

    def positive_order() -> Term:
        factor = call("power", -1, n + 1) * call("gamma", n + 1)
        coefficients = []
        for k in range(order_of(a) + 1):
            coefficients.append(factor * _hurwitz(n + (k + 1), a.value))
            factor = factor * (n + (k + 1)) / -(k + 1)
        return a.substituted_into(coefficients)

    def leaves_range() -> Term:
        last = n + (a.order + 1)
        is_large = (last > 150) | (last * abs(call("log", abs(a))) > 400)
        return is_large & (a > -HALF) & a.differs(0) & (a < math.inf) & (n > 0)

    return n.equals(0).patch(
        lambda: digamma(a),
        lambda: wide.rescued(a, leaves_range, lambda: asymptotic.polygamma(n, a), positive_order),
    )


def lambertw(a: Term) -> Term:
    """W' = exp(-W) / (1 + W); each pass is right to one more degree."""
    result = value = call("lambertw", a)
    if a.is_value:
        return value
    is_small = abs(a) < 1
    # exp(-W) is W / a. Its divisor goes to a's change, so that their ratio is never out of range.
    decay = is_small.select(call("exp", -value), value)
    step = a / is_small.select(1, a.value)
    for degree in range(1, a.order + 1):
        result = step.chain((-result).exponential(decay) / (1 + result), value, limit=degree)
    return result


def _quotient_coefficients(z: Term, value: Term, numerator: Callable[[int], Term]) -> list[Term]:
    """The Taylor coefficients of g(z) / z where g(0) = 0, from the derivatives of g.

    Derivatives of the quotient obey z f[k] + k f[k-1] = g[k]. That is stable upward while
    k < |z| and downward after, so each comes from its own side.
    """
    order, size = z.order, abs(z)
    last, shrinkage = order + 1, 0.0
    while shrinkage < (z.machine.digits + 2) * math.log(10):
        last += 1
        shrinkage += math.log(last / (order + 1))
    is_large = size > order + 1
    near, far = is_large.select(0, z), (size < 1).select(1, z)
    downward = [z.like(0)]
    for k in range(last, 1, -1):
        downward.append((numerator(k) - near * downward[-1]) * Fraction(1, k))
    coefficients, upward, scale = [value], value, z.like(1)
    for k in range(1, order + 1):
        upward, scale = (numerator(k) - k * upward) / far, scale / k
        coefficients.append((size > k + 1).select(upward, downward[-k]) * scale)
    return coefficients


def quotient(z: Term, numerator: Term, derivative: Callable[[int], Term]) -> Term:
    at_zero = z.equals(0)
    value = at_zero.select(1, numerator / at_zero.select(1, z.value))
    if z.is_value:
        return value
    return z.substituted_into(_quotient_coefficients(z.value, value, derivative))


def exprel(a: Term) -> Term:
    growth = call("exp", a)
    return wide.rescued(
        a,
        lambda: (a < -wide.FAR) | ((a > 600) & (a < math.inf)),
        lambda: asymptotic.exprel(a),
        lambda: quotient(a, call("expm1", a), lambda k: growth),
    )


def sinc(a: Term) -> Term:
    z = a * pi(a)
    # Far out, the rounding of πx would swamp the phase. Whole turns come off x exactly.
    turns = (abs(a) > 1e8).select(call("rint", a.real * HALF), 0)
    phase = (a.value - 2 * turns) * pi(a)
    sine, cosine = call("sin", phase), call("cos", phase)
    cycle = [sine, cosine, -sine, -cosine]
    return quotient(z, sine, lambda k: cycle[k % 4])
