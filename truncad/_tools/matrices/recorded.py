"""exp, log and √ of small matrices while `compile` records them, with no path that forks.

Iterations run on the values alone. Symmetric matrices go to `spectral`, which is faster and loses
no digits to a wide spectrum. Unless f builds them so, each point chooses.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._compile.formula import BRANCH
from ..._compile.symmetry import is_real_symmetric
from ..._compile.tracer import RecordedField
from ..._number import recorded
from ..._number.access import rows_of
from ..._number.apply import apply
from ..._number.orders import bare, change, with_order
from ..._number.protocols.matrices import (
    EPSILON,
    adjoint,
    diagonal,
    mirrored,
    raise_if_any,
    zero_or_nan,
)
from ..._reference.elimination import eliminated
from .series import exp_less_one, on_diagonal, one_norm, squared
from .spectral import hermitian_function

# A matrix that is Hermitian to this share of its entries counts as such.
ROUNDING = 8 * EPSILON
MAX_SQUARINGS = 32
# Enough for eigenvalues whose sizes span 1e16, or that lie 1e-3 from the negative axis.
ROOT_STEPS = 12
# After these square roots, so many nodes integrate the logarithm up to this condition number.
ROOTS, NODES, MAX_CONDITION = 3, 20, 1e14


def recorded_function(name: str, a: Any) -> Any:
    of_scalars, general = FUNCTIONS[name]
    if is_real_symmetric(rows_of(a)):
        # A complex symmetric matrix is not Hermitian. Asking for the type has such points checked.
        np.iscomplexobj(a)
        return mirrored(hermitian_function(a, of_scalars, name), is_upper=True)
    a, order = with_order(a, name)
    values, sizes = bare(a), abs(diagonal(bare(a)))
    scale = abs(values) + np.minimum(sizes[..., None], sizes[..., None, :])
    is_hermitian = np.all(abs(values - adjoint(values)) <= ROUNDING * scale, axis=(-2, -1))
    if name == "expm":
        raise_if_any(
            ~is_hermitian & (one_norm(values) > 2.0**MAX_SQUARINGS),
            ValueError(
                f"compile takes expm up to a norm of 2**{MAX_SQUARINGS}; use ta.derivatives"
            ),
        )
    results = np.stack([general(a[index], order) for index in np.ndindex(a.shape[:-2])])
    spectral = hermitian_function(a, of_scalars, name, has_skew=True)
    return apply(BRANCH, is_hermitian[..., None, None], spectral, results.reshape(a.shape))


def _exponential(a: Any, order: int) -> Any:
    """Each squaring lies in an arm of the one before, so a block of points does those it needs."""
    norm = one_norm(bare(a))
    needs = [norm > 2.0**k for k in range(MAX_SQUARINGS)]
    scale = np.ones(())
    for k, is_needed in enumerate(needs):
        scale = np.where(is_needed, 0.5 ** (k + 1), scale)
    stages = [(exp_less_one(a * scale, order), np.ones(len(a)))]
    for _ in needs:
        stages.append(squared(*stages[-1]))
    *earlier, result = (y + on_diagonal(ones) for y, ones in stages)
    for is_needed, own in zip(needs[::-1], earlier[::-1]):
        result = apply(BRANCH, is_needed, result, own)
    return result


def _inverse(values: Any) -> Any:
    """Of one recorded matrix. A singular one gives inf or NaN."""
    rows, identity = recorded.elements_of(values).tolist(), np.eye(len(values)).tolist()
    return recorded.of(np.array(eliminated(RecordedField(), rows, identity)[0], object))


def _root_of_values(values: Any, steps: int) -> Any:
    """The iteration of Denman and Beavers, scaled by norms."""
    pair: tuple[Any, ...] = values, np.eye(len(values))
    for step in range(steps):
        inverses = _inverse(pair[1]) if step else pair[1], _inverse(pair[0])
        growths = (np.sqrt(np.sum(abs(y)) / np.sum(abs(x))) for x, y in zip(pair, inverses))
        scale = np.sqrt(math.prod(growths))
        pair = tuple(x * (scale / 2) + y * (0.5 / scale) for x, y in zip(pair, inverses))
    return pair[0]


def _square_root(a: Any, order: int, steps: int = ROOT_STEPS) -> Any:
    """Newton's method with the Jacobian of the value adds one degree in each round."""
    size, identity = len(a), np.eye(len(a), dtype=bool)
    values = _root_of_values(bare(a), steps)
    jacobian = np.where(identity[None, :, None, :], values[:, None, :, None], 0.0)
    jacobian = jacobian + np.where(identity[:, None, :, None], values.T[None, :, None, :], 0.0)
    inverse = _inverse(jacobian.reshape(size**2, size**2))

    def corrected(excess: Any) -> Any:
        return (inverse @ excess.ravel()).reshape(size, size)

    moved = corrected(change(a))
    for _ in range(order - 1):
        moved = corrected(change(a) - moved @ moved)
    error = corrected(bare(a) - values @ values)
    has_failed = np.sum(abs(error)) > 1e-9 * np.sum(abs(values))
    return values + (error + zero_or_nan(has_failed)) + moved


def _logarithm(a: Any, order: int) -> Any:
    """log(1 + y) = ∫ y (1 + t y)⁻¹ dt from 0 to 1, by Gauss's rule.

    The inverse is an adjugate over a determinant. Both are polynomials in t (Faddeev and
    LeVerrier), so each node costs one scalar division.
    """
    size, identity = len(a), np.eye(len(a))
    norm, inverse_norm = (np.sqrt(one_norm(x)) for x in (bare(a), _inverse(bare(a))))
    scale = norm / inverse_norm + zero_or_nan(norm * inverse_norm > MAX_CONDITION**0.5)
    root = a / scale
    for k in range(ROOTS):
        root = _square_root(root, order, ROOT_STEPS if k == 0 else 7 - k)
    y = root - identity
    products, invariants = [y], [np.sum(diagonal(y))]
    for k in range(2, size + 1):
        products.append(y * invariants[-1] - y @ products[-1])
        invariants.append(np.sum(diagonal(products[-1])) / k)
    nodes, weights = np.polynomial.legendre.leggauss(NODES + order)
    powers = np.vander((nodes + 1) / 2, size + 1, increasing=True)
    shares = (weights / 2 / (1 + powers[:, 1:] @ np.stack(invariants))) @ powers[:, :-1]
    total = sum(product * share for product, share in zip(products, shares * 2**ROOTS))
    return total + on_diagonal(np.log(scale) + np.zeros(size))


FUNCTIONS: dict[str, tuple[Callable[[Any], Any], Callable[[Any, int], Any]]] = {
    "expm": (np.exp, _exponential),
    "logm": (np.log, _logarithm),
    "sqrtm": (np.sqrt, _square_root),
}
