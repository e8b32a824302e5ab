"""Student's distribution function, in t and in the degrees of freedom ν."""

import math

from . import densities, elementary, half_line, incomplete_beta, wide
from .asymptotic import bernoulli
from .densities import Pearson
from .elementary import HALF, pi
from .piecewise import at_least
from .stirling import log_excess, log_quotient, log_ratio
from .term import Term, call
from .wide import Wide, narrowed, size_from_log, size_of

# The change with ν is of size 1/ν², and a difference of terms of size 1/ν in any form that does not
# take the normal law out first. Those that do are used from this many degrees per digit.
MANY_PER_DIGIT = 2
# Below this ν the tail's integral has a pole at 0 that cancels.
FEW = 0.5


def _is_many(nu: Term) -> Term:
    return nu > MANY_PER_DIGIT * nu.machine.digits + nu.order


def _log_scale(nu: Term) -> Term:
    """The logarithm of the density at 0."""

    def plain() -> Term:
        quotient = log_quotient((nu + 1) * HALF, nu * HALF, nu.like(HALF))
        return quotient - elementary.log(nu * pi(nu)) * HALF

    def asymptotic() -> Term:
        inverse, total = nu.reciprocal(), nu.like(0)
        for n in range(2 * nu.machine.digits, 0, -2):  # DLMF 5.11.8
            total = total * inverse.square() + bernoulli(n) * (1 - 2**n) / (n * (n - 1))
        return total * inverse - call("log", 2 * pi(nu)) * HALF

    return plain() if nu.is_value else _is_many(nu).patch(asymptotic, plain)


def _log_kernel(nu: Term, t: Term) -> Term:
    """−(ν + 1)/2 · log(1 + t²/ν) at t's value, as a series in ν."""
    root, t = nu.value.root(), t.value
    length = call("hypot", root, t)
    logarithm = 2 * log_ratio(length, root, t * (t / (length + root)))
    return _kernel_from(nu, (t / length).square(), length.reciprocal().square(), logarithm)


def _kernel_from(nu: Term, share: Term, inverse: Term, logarithm: Term) -> Term:
    """Given the values of s = t²/(ν + t²), 1/(ν + t²) and −log(1 − s)."""
    value = logarithm * ((nu.value + 1) * -HALF)
    if nu.is_value:
        return value
    # Twice the slope is s + log(1 − s) + s/ν.
    s = share / (nu * inverse).with_value(1)
    ratio = s / nu
    return nu.chain((nu.chain(s * ratio, log_excess(-share, -logarithm)) + ratio) * HALF, value)


def density(nu: Term, t: Term) -> Wide:
    """At t's value, as a series in ν."""
    logarithm = _log_scale(nu) + _log_kernel(nu, t)
    size = size_from_log(logarithm.value)
    return Wide(logarithm.exponential(size.mantissa), size.exponent)


def equation(nu: Term, t: Term) -> Pearson:
    length = call("hypot", nu.value.root(), t)
    cosine, step = t.value / length, nu.with_value(0)
    quadratic = (1 + step / length / length).reciprocal()
    bend = -(nu.value + 1) - step * (cosine.square() - length.reciprocal().square()) * quadratic
    return Pearson(density(nu, t), length, 2 * cosine * quadratic, quadratic, cosine * bend, bend)


def _by_beta(nu: Term, t: Term) -> Term:
    """F at t ≥ 0 is 1 − I(ν/2, 1/2) / 2 at ν / (ν + t²), which stays put if t grows like √ν."""
    own, root = equation(nu, t), nu.value.root()
    x, y = (root / own.unit).square(), (t / own.unit).square()
    drift = (nu / nu.value).root() * (t / own.unit)
    in_units = own._replace(density=own.density.times(size_of(own.unit)), unit=nu.like(1))
    tail = incomplete_beta.change_with_shape(nu * HALF, nu.like(HALF), x, y) * HALF
    return -tail - densities.change(drift, in_units)


def _by_quadrature(nu: Term, t: Term) -> Term:
    """The density's integral from 0 to a small t, or else from t onwards, where s = √ν sinh θ."""
    root = nu.value.root()
    length, is_central = call("hypot", root, t), (t < 1) & (t < root)
    rate = nu.value * (t / length) + root
    unit = (rate < nu).select(rate, nu.value).reciprocal()
    scale, start, total = _log_scale(nu), _log_kernel(nu.value, t), nu.like(0)
    sine, cosine = t / length, root / length
    # Far out, the square of s over the cosine would overflow, and the 1 beside it is lost anyway.
    least = at_least(cosine, 10.0 ** -min(nu.machine.digits, 300))
    lost = 2 * call("log", least / cosine)
    for w, weight in half_line.nodes(nu):
        inner, sinh, cosh = call("exp", -w), call("sinh", w * unit), call("cosh", w * unit)
        # s and ds/dw, in units of the length.
        s = is_central.select(sine * inner, sine * cosh + sinh)
        stretch = is_central.select(inner, (cosh + sine * sinh) * unit)
        spread = cosine.square() + s.square()
        logarithm = call("log1p", (s / least).square()) + lost
        kernel = _kernel_from(nu, s.square() / spread, 1 / length / length / spread, logarithm)
        total = total + (scale + kernel).exponential(
            call("exp", kernel.value - start) * stretch * weight
        )
    size = size_from_log(scale.value + start).times(size_of(is_central.select(t, -length)))
    return narrowed(size.times(total))


def finite(nu: Term) -> Term:
    """To all digits, a huge ν stands for the normal law's infinite one."""
    return nu.equals(math.inf).select(1e300, nu)


def _value(nu: Term, t: Term) -> Term:
    """SciPy squares t, and so loses a heavy tail that is still a float."""

    def far() -> Term:
        tail = narrowed(density(nu, t).times(size_of(abs(t))).times(size_of(nu).reciprocal()))
        return (t < 0).select(tail, 1 - tail)

    def is_far() -> Term:
        return (abs(t) > 1e140) & (abs(t) < math.inf) & (nu > 0) & (nu < 3)

    return wide.rescued(t, is_far, far, lambda: call("stdtr", nu, t))


def stdtr(nu: Term, t: Term) -> Term:
    value, zero = _value(nu.value, t.value), t.like(0)
    if nu.is_value and t.is_value:
        return value
    nu, size = finite(nu), abs(t)

    def along_t(nu: Term) -> Term:
        return zero if t.is_value else densities.change(t, equation(nu, t))

    def with_nu() -> Term:
        is_heavy = (nu < FEW) & (size.square() > nu) & (_log_kernel(nu.value, t) > -300)
        change = is_heavy.patch(lambda: _by_beta(nu, size), lambda: _by_quadrature(nu, size))
        return change * (t < 0).select(-1, 1)

    def inside() -> Term:
        return densities.with_shapes(along_t, with_nu, nu)

    return size.equals(math.inf).patch(lambda: zero, inside).with_value(value)
