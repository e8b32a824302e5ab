"""The hypergeometric functions in their last argument, and the complete elliptic integrals."""

import math
from collections.abc import Callable, Sequence

from . import wide
from .elementary import HALF
from .linear_ode import MAX_GROWTH, decay, in_units, products, ratios, upward
from .piecewise import is_whole
from .term import Term, call, order_of, require_value


def _cancelled(a: Term, b: Term, c: Term, z: Term) -> list[Term]:
    """Where a = c would end the series on its pole, SciPy's loop for reals gives (1 − z)⁻ᵇ.

    So does any other equal pair, and a positive one stays clear of 0 as derivatives raise it.
    """
    is_pair = cancels = a.equals(c) & (a <= 0) & is_whole(a)
    if not wide.has_range(z):
        # mpmath and complex numbers end the series, and a recorded z may be complex. So ask.
        cancels = is_pair.patch(
            lambda: abs(call("hyp2f1", 0, 1, 0, z.value * 0 + HALF)) > 1.5, lambda: is_pair
        )
    return [cancels.select(1, a), b, cancels.select(1, c)]


def is_at_gauss_edge(z: Term) -> Term:
    return (z < -2) | ((z > 1 - 1e-6) & (z < 1))


# Where SciPy's loops for real numbers can fail, or lose every digit: see `hypergeometric_edges`.
EDGES: dict[str, Callable[..., Term]] = {
    "hyp0f1": lambda v, z: (v > 20) & (abs(z) < 4 * v),
    "hyp1f1": lambda a, b, z: (z < -1e10) | (abs(z) < 1e-30),
    "hyp2f1": lambda a, b, c, z: is_at_gauss_edge(z),
}


def series(name: str, *operands: Term) -> Term:
    """Each derivative raises the parameters by one (DLMF 16.3.1), at z = 0 as anywhere."""
    *parameters, a = operands
    for letter, parameter in zip("v" if name == "hyp0f1" else "abc", parameters):
        require_value(parameter, f"the parameter {letter} of {name}")
    if name == "hyp2f1" and not a.machine.is_complex:
        parameters = _cancelled(*operands)
    *above, below = parameters

    def by(function: str) -> Term:
        coefficients, factor = [call(function, *parameters, a)], a.like(1)
        for k in range(order_of(a)):
            factor = math.prod((p + k for p in above), start=factor)
            # Past the degree of a polynomial, the raised function may have no value.
            has_ended = factor.equals(0)
            factor = factor / has_ended.select(1, (below + k) * (k + 1))
            is_constant = math.prod((p + (k + 1) for p in above), start=~has_ended).equals(0)
            raised = [is_constant.select(1, p + (k + 1)) for p in parameters]
            coefficients.append(factor * call(function, *raised, is_constant.select(0, a.value)))
        return a.substituted_into(coefficients)

    return wide.rescued(
        a, lambda: EDGES[name](*operands), lambda: by(f"{name}_at_edges"), lambda: by(name)
    )


def _elliptic(m: Term, rest: Term, value: Term, is_first_kind: bool) -> Term:
    """K or E, which are ₂F₁(±1/2, 1/2; 1; m), given 1 − m as ``rest``.

    Their coefficients grow like those of 1 / (1 − m), and the other solution's like those of 1 / m.
    """
    order, scale = order_of(m), 1 / (1 + abs(m))
    if not order:
        return value
    near, far = m.value * scale, rest * scale

    def equation(k: int) -> Sequence[Term]:
        middle = (far * (k + 1) - near * (k + is_first_kind)) * (k + 1)
        lowest = (k + (HALF if is_first_kind else -HALF)) * (k + HALF)
        return near * ((k + 1) * (k + 2)), middle, far * -lowest

    def central() -> Term:
        last = order + math.ceil(order * decay(m) / math.log(MAX_GROWTH))
        return in_units(m, rest, products(value, ratios(equation, order, last)))

    def outer() -> Term:
        """DLMF 19.4.1 and 19.4.2 give the slope."""
        if is_first_kind:
            slope = (call("ellipe", m) - rest * value) / m.value
        else:
            slope = (value - call("ellipk", m)) * (rest / m.value)
        return in_units(m, rest, upward(equation, value, slope * HALF, order))

    return (abs(m) < rest * MAX_GROWTH ** (-1 / order)).patch(central, outer)


def ellipk(m: Term) -> Term:
    return _elliptic(m, 1 - m.value, call("ellipk", m), is_first_kind=True)


def ellipkm1(p: Term) -> Term:
    return _elliptic(1 - p, p.value, call("ellipkm1", p), is_first_kind=True)


def ellipe(m: Term) -> Term:
    return _elliptic(m, 1 - m.value, call("ellipe", m), is_first_kind=False)
