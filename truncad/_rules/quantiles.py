"""The inverses of distribution functions, in the probability."""

from collections.abc import Callable

from . import incomplete_beta, incomplete_gamma, powers, probability, student, wide
from .elementary import HALF
from .term import Term, call, require_value
from .wide import Wide, Zoom, narrowed


def _quantile(
    p: Term, value: Term, density: Wide, bend: Callable[[Term], Term], shape: Term | None = None
) -> Term:
    """Solve x′ = 1/ρ(x), where ρ′/ρ = (shape − 1)/x − bend(x). Each pass gains a degree."""
    zero, zoom, slope = p.like(0), None, density.reciprocal()
    if wide.has_range(p):
        length = wide.exponent_of((p < HALF).select(p, 1 - p))
        # With a shape of 1 or less there may be no pole nearby, and zooming would lose the rest.
        zoom = Zoom(length if shape is None else (shape > 1).select(length, 0), p)
        p, slope = zoom.into(p), Wide(slope.mantissa, slope.exponent + zoom.length)
    first = narrowed(slope)

    def advanced(x: Term, bend: Term, slope: Term, start: Term, degree: int) -> Term:
        return p.chain(
            x.chain(bend, zero, limit=degree - 1).exponential(slope), start, limit=degree
        )

    def plain() -> Term:
        x = value
        for degree in range(1, p.order + 1):
            own = bend(x) if shape is None else bend(x) - (shape - 1) / x
            x = advanced(x, own, first, value, degree)
        return x

    def as_power(shape: Term) -> Term:
        """x is nearly a power of p, which exp and log would blur. So solve for its root."""
        x = value
        for degree in range(1, p.order + 1):
            root = advanced(x, bend(x), first / value * shape, p.like(1), degree)
            x = powers.power(root, shape.reciprocal()) * value
        return x

    x = plain() if shape is None else (shape < 1).patch(lambda: as_power(shape), plain)
    return x if zoom is None else zoom.back(Wide(x, zero)).with_value(value)


def _require_values(name: str, *shapes: Term) -> None:
    for shape in shapes:
        require_value(shape, f"the shape of {name}, though ta.root finds one")


def gamma(name: str, a: Term, p: Term) -> Term:
    _require_values(name, a)
    value = call(name, a, p)
    if p.is_value:
        return value
    density = incomplete_gamma.density(a, value).times(p.like(1 if name == "gammaincinv" else -1))
    return _quantile(p, value, density, lambda x: x.like(1), a)


def betaincinv(a: Term, b: Term, p: Term) -> Term:
    _require_values("betaincinv", a, b)
    value = call("betaincinv", a, b, p)
    if p.is_value:
        return value
    rest = ((value > 0.99) & (p > 0.01)).patch(
        lambda: call("betaincinv", b, a, 1 - p.value), lambda: 1 - value
    )
    # Measure from the nearer end.
    is_left = value < rest
    sign, far = is_left.select(1, -1), is_left.select(b, a)
    density = incomplete_beta.density(a, b, value, rest).times(sign)
    near = _quantile(
        p, is_left.select(value, rest), density, lambda x: (far - 1) / (1 - x), is_left.select(a, b)
    )
    return (near * sign).with_value(value)


def stdtrit(nu: Term, p: Term) -> Term:
    _require_values("stdtrit", nu)
    value = call("stdtrit", nu, p)
    if p.is_value:
        return value
    nu = student.finite(nu)
    length = call("hypot", nu.root(), value)

    def bend(t: Term) -> Term:
        near = t / length
        return near / (nu / length / length + near.square()) * ((nu + 1) / length)

    return _quantile(p, value, student.density(nu, value), bend)


def erfcinv(q: Term) -> Term:
    return probability.ndtri(q * HALF) * -q.like(HALF).root()
