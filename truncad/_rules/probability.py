"""The error function and its relatives, and the functions of logistic models."""

import math

from . import elementary, normal_table, piecewise, wide
from .elementary import HALF, pi
from .linear_ode import products
from .row import on_use
from .term import Term, call, is_constant
from .wide import Wide, Zoom

# Past this square of its argument, the slope of erf is below 1e-290.
GAUSSIAN_TAIL = 668
_wofz = on_use("faddeeva.wofz")


def _two_over_root_pi(like: Term) -> Term:
    return 2 / pi(like).root()


def _root_half(like: Term) -> Term:
    return like.like(HALF).root()


def _gaussian_integral(a: Term, value: Term, sign: int) -> Term:
    if a.is_value:
        return value
    exponent = -a.square()

    def usual() -> Term:
        slope = exponent.exponential(call("exp", exponent) * _two_over_root_pi(a))
        return a.chain(slope, value, weight=sign)

    def tail() -> Term:
        zoom = Zoom(a.like(0), a)
        # Further out the slope is 0 whatever multiplies it, and the square could overflow.
        near = zoom.into(a).with_value((abs(a) > 1000).select(1000, a.value))
        size = Wide.exp(-near.square())
        slope = (-near.square()).exponential(size.mantissa * _two_over_root_pi(a))
        return zoom.back(Wide(near.chain(slope, a.like(0), sign), size.exponent)).with_value(value)

    return wide.rescued(a, lambda: exponent < -GAUSSIAN_TAIL, tail, usual)


def erf(a: Term) -> Term:
    return _gaussian_integral(a, call("erf", a), 1)


def erfc(a: Term) -> Term:
    return _gaussian_integral(a, call("erfc", a), -1)


def ndtr(a: Term) -> Term:
    return erfc(a * -_root_half(a)) * HALF


def erfcx(a: Term) -> Term:
    """Its coefficients obey (k + 1) t[k+1] = 2x t[k] + 2 t[k-1] (DLMF §7.18).

    For x > 0 they are the minimal solution: running forward loses a factor of about
    exp(2x √(2n)). Past a loss of e⁴ the ratios come from the continued fraction instead.
    """
    value, order = call("erfcx", a), a.order
    if a.is_value:
        return value
    if a.machine.is_complex:
        return _wofz(a * 1j).with_value(value)
    twice = 2 * a.value

    def forward() -> Term:
        coefficients = [value, twice * value - _two_over_root_pi(a)]
        for k in range(1, order):
            coefficients.append((twice * coefficients[k] + 2 * coefficients[k - 1]) / (k + 1))
        return a.substituted_into(coefficients)

    def backward() -> Term:
        # The error of the first ratio shrinks by the same exponential, and starts near 1e-5.
        decay = (a.machine.digits - 4) * math.log(10)
        last = math.ceil(order * (1 + decay / 4) ** 2)
        radius = call("hypot", a, math.sqrt(2 * last + 1))
        ratio = -2 / (a.value + radius + a.value / radius.square())
        return a.substituted_into(_erfcx_backward(a.value, ratio, last, order))

    def near() -> Term:
        return (a > 2 / math.sqrt(2 * order)).patch(backward, forward)

    def like_reciprocal() -> Term:
        size = Wide.of(a.value).reciprocal().times(_two_over_root_pi(a) * HALF)
        return wide.scaled_power(a, a.like(-1), size).with_value(value)

    def like_exponential() -> Term:
        size = Wide.exp(a.square()).times(a.like(2))
        return wide.scaled_exponential(a.square(), size).with_value(value)

    def far() -> Term:
        return (a < 0).patch(like_exponential, like_reciprocal)

    return wide.rescued(a, lambda: (a > wide.FAR) | (a < -20), far, near)


def _erfcx_backward(x: Term, ratio: Term, last: int, order: int) -> list[Term]:
    """The coefficients at x, from a guess at the ratio of number ``last`` to the one before."""
    ratios, twice = [], 2 * x
    for k in range(last - 1, 0, -1):
        ratio = 2 / ((k + 1) * ratio - twice)
        ratios.append(ratio)
    return products(call("erfcx", x), ratios[: -order - 1 : -1])


def log_ndtr(a: Term) -> Term:
    def lower_tail() -> Term:
        return elementary.log(erfcx(a * -_root_half(a)) * HALF) - a.square() * HALF

    def near_one() -> Term:
        return elementary.log1p(-ndtr(-a))

    def far_tail() -> Term:
        rest = call("log", 2 * pi(a)) * HALF
        return -(elementary.log(-a) + rest) - (a * HALF) * a

    def left() -> Term:
        return wide.rescued(a, lambda: a < -math.sqrt(wide.FAR), far_tail, lower_tail)

    if a.is_value or not normal_table.serves(a):
        # The two forms lose equally here: up to four digits at order 16.
        return (a < 0.125).patch(left, near_one)
    return (a < normal_table.END).patch(
        lambda: (a < normal_table.START).patch(left, lambda: normal_table.log_ndtr(a)), near_one
    )


def _solve_inverse(a: Term, value: Term, scale: Term, first_slope: Term) -> Term:
    """Solve y' = const · exp(scale · y²); each pass is right to one more degree."""
    result = value
    for degree in range(1, a.order + 1):
        slope = (result.square() * scale).exponential(first_slope)
        result = a.chain(slope, value, limit=degree)
    return result


def erfinv(a: Term) -> Term:
    value = call("erfinv", a)
    return _solve_inverse(a, value, a.like(1), call("exp", value.square()) / _two_over_root_pi(a))


def ndtri(a: Term) -> Term:
    value = call("ndtri", a)
    # In the tail exp(y²/2) magnifies the rounding of y by y², and erfcx does not.
    growth = ((a > 0) & (a < 1e-9)).patch(
        lambda: call("erfcx", -value * _root_half(a)) / (2 * a.value),
        lambda: call("exp", value.square() * HALF),
    )
    return _solve_inverse(a, value, a.like(HALF), growth * (2 * pi(a)).root())


def logit(a: Term) -> Term:
    x = a.value
    # Near 1/2 the quotient is near 1, and its rounding would swamp the logarithm.
    is_central = abs(x - HALF) < 0.25
    central = 2 * call("arctanh", is_central.select(2 * x - 1, 0))
    value = is_central.select(central, call("log", x / (1 - x)))
    return a.chain_over(a * (1 - a), value)


def log_expit(a: Term) -> Term:
    return -elementary.logaddexp(a.like(0), -a)


def xlogy(x: Term, y: Term) -> Term:
    vanishes = x.equals(0) & ~piecewise.is_nan(y)
    # A factor that is zero throughout silences a logarithm that has no value.
    is_silent = vanishes & is_constant(x) & (y <= 0)
    product = elementary.times_log(x, is_silent.select(1, y))
    return product.with_value(vanishes.select(0, product.value))
