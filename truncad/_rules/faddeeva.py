"""Faddeeva's function w, Dawson's integral F, erfi and the Voigt profile.

W(ζ) = w(ζ / √(2s)) / √(2πs) solves s W′ + ζ W = i/π, and so does its sum with a Gaussian. The
Gaussian's coefficients outgrow W's, so in the upper half plane these come from a continued
fraction. That converges ever more slowly towards the real axis, unless ζ is far out. In the strip
that is left, w(z) = exp(−z²) + 2i F(z) / √π, and F is continued from the axis.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial

from . import elementary
from .elementary import HALF, pi
from .linear_ode import MAX_GROWTH, decay, in_units, products, ratios, upward
from .parts import Parts
from .term import Term, call, order_of

# Up to here the Gaussian gains at most MAX_GROWTH on F, at any order.
CENTRE = math.sqrt(math.log(MAX_GROWTH))
# Takes the coefficients of W in a unit of length, and that unit.
Finish = Callable[[list[Parts], Term], Term]


def _either(mask: Term, rare: Callable[[], Term], usual: Callable[[], Term]) -> Term:
    """Complex floats have no code for rare cases, and would leave those points to the reference."""
    if mask.machine.is_complex and mask.machine.tiny:
        return mask.select(rare(), usual())
    return mask.patch(rare, usual)


@cache
def _far_plan(order: int, needed: float) -> tuple[int, float]:
    """The length of a short fraction, and the |z| from which it serves on the real axis."""
    last = order + math.ceil(needed / 2)
    square = 2.0 * (last + 2)
    while True:
        roots = (math.sqrt(1 - 2 * k / square) for k in range(order + 1, last + 2))
        if sum(math.log((1 + root) / (1 - root)) for root in roots) > needed:
            return last, math.sqrt(square)
        square *= 1.05


def _dawson_near(x: Term, order: int) -> list[Term]:
    """Downward the recurrence is stable, from any k at which it has a true start."""
    is_central = abs(x) < CENTRE
    inner, outer = is_central.select(x, 0), is_central.select(0, x)
    rising = _dawson_upward(inner, order + 1)

    def by_kummer(k: int) -> Term:
        """From F(x) = ∫ exp(−t²) sin(2xt) dt over t > 0."""
        j, is_odd = divmod(k, 2)
        factor = Fraction((-4) ** j * math.factorial(j), math.factorial(k - is_odd))
        kummer = call("hyp1f1", j + 1, 1.5 - is_odd, -outer.square())
        return kummer * (factor / k) if is_odd else kummer * outer * factor

    c = [
        _either(~is_central, partial(by_kummer, k), partial(rising.__getitem__, k))
        for k in (order + 1, order)
    ]
    for k in range(order, 0, -1):
        c.append(-(x * c[-1] + c[-2] * Fraction(k + 1, 2)))
    return [is_central.select(*each) for each in zip(rising, c[:0:-1])]


def _dawson_upward(x: Term, order: int) -> list[Term]:
    value = call("dawsn", x)
    return upward(lambda k: (Fraction(k + 2, 2), x, 1), value, 1 - 2 * x * value, order)


def dawsn(a: Term) -> Term:
    value, x, order = call("dawsn", a), a.value, order_of(a)
    if not order:
        return value
    if a.machine.is_complex:
        return _complex_dawsn(a).with_value(value)
    last, start = _far_plan(order, decay(a))

    def far() -> Term:
        width = HALF / x / x
        found = ratios(lambda k: (width * (k + 2), a.like(1), 1), order, last)
        return in_units(a, x, products(value, found))

    def outer() -> Term:
        near = (abs(a) > start).select(0, x)
        return (abs(a) > start).patch(
            far, lambda: a.substituted_into([value, *_dawson_near(near, order)[1:]])
        )

    # Upward, the Gaussian gains about (2x²)ᵏ / k!.
    end = max(CENTRE, (MAX_GROWTH ** (1 / order) / 2) ** 0.5)
    return (abs(a) > end).patch(outer, lambda: a.substituted_into(_dawson_upward(x, order)))


def _complex_dawsn(a: Term) -> Term:
    """F is odd. Near 0 its two terms would cancel, and the recurrence is stable."""
    side = (call("imag", a) < 0).select(-1, 1)
    z, is_central = a * side, abs(a) < 1
    outer = (wofz(z) - elementary.exp(-z.square())) * (side * pi(a).root() * -0.5j)
    central = a.substituted_into(_dawson_upward(is_central.select(a.value, 0), a.order))
    return is_central.select(central, outer)


def erfi(a: Term) -> Term:
    value = call("erfi", a)
    return a.chain(elementary.exp(a.square()) * (2 / pi(a).root()), value)


def _gaussian(z: Parts, width: Term, size: Term | int, order: int) -> list[Parts]:
    """The coefficients of size · exp(−ζ² / 2s) / √(2πs), where s is the ``width``."""
    x, y = z.real, z.imag
    radius = call("exp", (y - x) * (y + x) / (2 * width)) * size / (2 * pi(x) * width).root()
    angle = x * y / width
    c = [Parts(radius * call("cos", angle), -radius * call("sin", angle))]
    for k in range(1, order + 1):
        known = z * c[-1] + c[-2] if k > 1 else z * c[-1]
        c.append(known / (width * -k))
    return c


def _by_fraction(z: Parts, width: Term, order: int, last: int) -> list[Parts]:
    found = ratios(lambda k: (width * (k + 2), z, 1), max(order, 1), last)
    value = (1 / (found[0] * width + z)).times_i() / pi(width)
    return products(value, found[:order])


def _in_strip(z: Parts, order: int, height: float) -> list[Parts]:
    x, y, extra, size = z.real, z.imag, 0, 0.0
    while size > -decay(x):
        extra += 1
        size += math.log(height * math.sqrt(2 * (order + extra)) / extra)
    real, square, scale = _dawson_near(x, order + extra), -y.square(), 2 / pi(x)

    def part(k: int, first: int) -> Term:
        """Every other term of the Taylor series of coefficient k in iy."""
        *lower, top = range(first, extra + 1, 2)
        total = real[k + top] * math.comb(k + top, k)
        for j in reversed(lower):
            total = total * square + real[k + j] * math.comb(k + j, k)
        return total * scale

    gaussian = _gaussian(z, x.like(HALF), 1, order)
    return [each + Parts(-y * part(k, 1), part(k, 0)) for k, each in enumerate(gaussian)]


def _expanded(x: Term, y: Term, length: Term, order: int, finish: Finish) -> Term:
    """W about x + iy, for y ≥ 0 and √(2s) = ``length``, which may be 0."""
    radius, (short, start) = call("hypot", x, y), _far_plan(order, decay(x))
    # Above this height the two terms of w would cancel by more than exp(6).
    height = min(1.0, 3 / math.sqrt(2 * order + 1))
    is_far, is_low = radius >= length * start, y < length * height
    unit = is_far.select(radius, length)

    def point(is_own: Term) -> Parts:
        """Each form is given a harmless point in place of those that are not its own."""
        return Parts(is_own.select(x / unit, 0), is_own.select(y / unit, 1))

    def far() -> Term:
        z, width = point(is_far), (length / unit).square() * HALF
        # Where the Gaussian has underflowed, its recurrence could overflow.
        is_felt = is_far & is_low & (radius * bool(x.machine.tiny) < length * (start + 30))
        gaussian = _gaussian(point(is_felt), is_felt.select(width, 1), is_felt, order)
        return finish([*map(Parts.__add__, _by_fraction(z, width, order, short), gaussian)], unit)

    def high() -> Term:
        last = math.ceil((math.sqrt(order + 1) + decay(x) / (math.sqrt(8) * height)) ** 2)
        return finish(_by_fraction(point(~is_low), x.like(HALF), order, last), unit)

    def low() -> Term:
        return finish(_in_strip(point(is_low & ~is_far), order, height), unit)

    return _either(~is_far, lambda: _either(is_low, low, high), far)


def wofz(a: Term) -> Term:
    """For a complex machine. The lower half plane follows from w(z) = 2 exp(−z²) − w(−z)."""
    is_below = call("imag", a) < 0
    z = is_below.select(-a, a)

    def finish(coefficients: list[Parts], unit: Term) -> Term:
        scale = pi(a).root() / unit
        return in_units(z, unit, [(c.real + c.imag * 1j) * scale for c in coefficients])

    above = _expanded(z.real, call("imag", z), a.like(1), a.order, finish)
    return is_below.select(2 * elementary.exp(-is_below.select(a, 0).square()) - above, above)


def voigt_profile(x: Term, sigma: Term, gamma: Term) -> Term:
    """The real part of W(x + iγ), with s = σ².

    A change of σ is a change of scale, or a step of the heat equation ∂W/∂s = W″ / 2. The terms of
    the first cancel away from the peak, and those of the second near it. So the scale takes a
    power of σ that falls with the distance, along the line on which their sum cancels least.
    """
    value = call("voigt_profile", x, sigma, gamma)
    if x.is_value and sigma.is_value and gamma.is_value:
        return value
    order, steps, length = x.order, order_of(sigma), sigma.value * x.like(2).root()
    distance = call("hypot", 0.7 * x.value, gamma) / sigma.value
    is_near = distance < 3.6
    share = is_near.select((3.6 - distance) * 0.18, 0)
    stretch = is_near.select(sigma / sigma.value, 1).power(share, x.like(1)) if steps else 1

    def finish(c: list[Parts], unit: Term) -> Term:
        scale = unit * stretch
        change = Parts((x / scale).with_value(0), (gamma / scale).with_value(0))
        powers = products(change, [change] * (order - 1))
        spread = (sigma / scale).square().with_value(0)

        def heated(j: int) -> Term:
            """The real part of W⁽²ʲ⁾ / (2ʲ j!), as far as its product with spreadʲ needs it."""
            total = x.like(0)
            for m in range(order - j, -1, -1):
                weight = Fraction(math.perm(m + 2 * j, 2 * j), 2**j * math.factorial(j))
                own = c[m + 2 * j] * weight
                total = total + (
                    own.real * powers[m - 1].real - own.imag * powers[m - 1].imag if m else own.real
                )
            return total

        total = heated(steps)
        for j in range(steps - 1, -1, -1):
            total = total * spread + heated(j)
        return total / scale

    series = _expanded(x.value, gamma.value, length, order + steps, finish)
    return (series * ((sigma < 0) | (gamma < 0)).select(math.nan, 1)).with_value(value)
