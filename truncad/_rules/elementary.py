"""Exponentials, logarithms, and the circular and hyperbolic functions."""

from fractions import Fraction

from . import wide
from .piecewise import at_least
from .term import Term, call
from .wide import Wide, Zoom

HALF = Fraction(1, 2)
# Squares of values past this size are scaled down before they can overflow.
LARGE = 1e50


def pi(like: Term) -> Term:
    return call("arccos", like.like(-1))


def ln(number: int, like: Term) -> Term:
    return call("log", like.like(number))


def exp(a: Term) -> Term:
    return a.exponential(call("exp", a))


def exp2(a: Term) -> Term:
    return (a * ln(2, a)).exponential(call("exp2", a))


def expm1(a: Term) -> Term:
    return exp(a).with_value(call("expm1", a))


def log(a: Term) -> Term:
    return a.chain_over(a, call("log", a))


def times_log(x: Term, y: Term) -> Term:
    """x log y. A large x can bring back what the logarithm's series loses, and so can a small."""
    if y.is_value:
        return x * log(y)

    def is_far() -> Term:
        return (wide.is_beyond(y.value) | (abs(x) > wide.FAR)) & (y > 0)

    return wide.rescued(y, is_far, lambda: wide.times_logarithm(x, y), lambda: x * log(y))


def log_in_base(base: int, a: Term) -> Term:
    value = call(f"log{base}", a)
    return (a.chain_over(a, value) * (1 / ln(base, a))).with_value(value)


def log1p(a: Term) -> Term:
    return a.chain_over(1 + a, call("log1p", a))


def sin_cos(a: Term) -> tuple[Term, Term]:
    return a.rotation(call("sin", a), call("cos", a), -1)


def sinh_cosh(a: Term) -> tuple[Term, Term]:
    return a.rotation(call("sinh", a), call("cosh", a), 1)


def tan(a: Term) -> Term:
    value = call("tan", a)
    # For complex arguments 1 + tan² cancels, far from the real axis.
    slope = (1 / call("cos", a)).square() if a.machine.is_complex else 1 + value.square()
    return a.tangent(value, slope, 1)


def tanh(a: Term) -> Term:
    # 1 - tanh² cancels in the tails; 4t / (1 + t)² with t = exp(-2|a|) does not.
    t = call("exp", -2 * (a.real < 0).select(-a.value, a.value))
    return a.tangent(call("tanh", a), 4 * t / (1 + t).square(), -1)


def _one_minus_square(a: Term) -> Term:
    """The factored value is exact near ±1, and the plain square's other terms near 0."""
    return (-a.square()).with_value((1 - a.value) * (1 + a.value))


def _shrinking_factor(a: Term) -> Term:
    size = abs(a)
    return (size > LARGE).select(size, 1).reciprocal()


def _inverse_root(radicand: Term, cofunction: str, value: Term) -> Term:
    """The slope of an inverse function. The root is the cofunction of its value."""
    root = radicand.value.root()
    if radicand.machine.is_complex:
        # On a cut the radicand has lost the sign of zero that tells the two sides apart.
        root = ((root / call(cofunction, value)).real < 0).select(-root, root)
    return radicand.power(-HALF, root.reciprocal())


def arcsin(a: Term) -> Term:
    value = call("arcsin", a)
    if a.is_value:
        return value
    return a.chain(_inverse_root(_one_minus_square(a), "cos", value), value)


def arccos(a: Term) -> Term:
    value = call("arccos", a)
    if a.is_value:
        return value
    return a.chain(_inverse_root(_one_minus_square(a), "sin", value), value, weight=-1)


def arctan(a: Term) -> Term:
    if a.is_value:
        return call("arctan", a)
    scale = _shrinking_factor(a)
    scaled = a * scale
    return (scaled * scale).chain_over(scaled.square() + scale.square(), call("arctan", a))


def arcsinh(a: Term) -> Term:
    scale = _shrinking_factor(a)
    scaled = a * scale
    value = call("arcsinh", a)
    if a.is_value:
        return value
    return scaled.chain(_inverse_root(scaled.square() + scale.square(), "cosh", value), value)


def arccosh(a: Term) -> Term:
    if a.is_value:
        return call("arccosh", a)
    scale = _shrinking_factor(a)
    scaled = a * scale
    below, above = scaled.value - scale, scaled.value + scale
    value = call("arccosh", a)
    radicand = scaled.square().with_value(below * above)
    return scaled.chain(_inverse_root(radicand, "sinh", value), value)


def arctanh(a: Term) -> Term:
    return a.chain_over(_one_minus_square(a), call("arctanh", a))


def _along_and_across(x: Term, y: Term, length: Term) -> tuple[Term, Term]:
    """Rotate (x, y) so that its value lies on the first axis.

    The rotated pair has no large terms that cancel when one argument dwarfs the other.
    """
    cosine, sine = x.value / length, y.value / length
    return x * cosine + y * sine, (y * cosine - x * sine).with_value(0)


def hypot(x: Term, y: Term) -> Term:
    length = call("hypot", x, y)
    if x.is_value and y.is_value:
        return length

    def bend(slope: Term) -> Term:
        return 1 + (1 + slope.square()).root()

    def usual() -> Term:
        along, across = _along_and_across(x, y, length)
        slope = across / along
        return along + across * (slope / bend(slope))

    def rare() -> Term:
        zoom = Zoom(wide.exponent_of(at_least(abs(x), abs(y))), x, y)
        near_x, near_y = zoom.into(x), zoom.into(y)
        near = call("hypot", near_x, near_y)
        along, across = _along_and_across(near_x, near_y, near)
        step = Wide.of_change(across)
        excess = step.times(step).times(Wide(1 / (along * bend(across / along)), zoom.length))
        # Each cosine keeps its own exponent, since a steep argument can make up for a tiny one.
        parts = [(a * (Wide.of(a.value).mantissa / near), wide.exponent_of(a)) for a in (x, y)]
        first, second = (wide.shifted(a, exponent - zoom.length) for a, exponent in parts)
        return first + second + zoom.back(excess)

    def is_far() -> Term:
        return wide.is_beyond(length) & (length > 0)

    return wide.rescued(x, is_far, rare, usual).with_value(length)


def arctan2(y: Term, x: Term) -> Term:
    angle = call("arctan2", y, x)
    if x.is_value and y.is_value:
        return angle
    length = at_least(abs(x), abs(y))

    def usual() -> Term:
        along, across = _along_and_across(x, y, length)
        return across / along

    def rare() -> Term:
        zoom = Zoom(wide.exponent_of(length), x, y)
        along, across = _along_and_across(*map(zoom.into, (x, y, length)))
        return zoom.back(Wide(across / along, x.like(0)))

    slope = wide.rescued(x, lambda: wide.is_beyond(length), rare, usual)
    return slope.chain_over(1 + slope.square(), angle)


def expit(a: Term) -> Term:
    """1 / (1 + exp(-a)). Past its value this is tanh(a/2) / 2, which never cancels."""
    negative = a.real < 0
    t = call("exp", negative.select(a.value, -a.value))
    return (tanh(a * HALF) * HALF).with_value(negative.select(t, 1) / (1 + t))


def _ordered(a: Term, b: Term) -> tuple[Term, Term]:
    """The larger argument, and the other's distance below it."""
    swapped = a < b
    high = swapped.select(b, a)
    return high, swapped.select(a, b) - high


def logaddexp(a: Term, b: Term) -> Term:
    high, gap = _ordered(a, b)
    return (high + gap.chain(expit(gap), a.like(0))).with_value(call("logaddexp", a, b))


def logaddexp2(a: Term, b: Term) -> Term:
    # Only the gap changes base: between large arguments it would not survive their rounding.
    high, gap = _ordered(a, b)
    excess = a.equals(b).select(1, call("log1p", call("exp2", gap)) / ln(2, a))
    return high + gap.chain(expit(gap * ln(2, a)), excess)
