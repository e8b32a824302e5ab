"""Determinants, right at singular and at badly scaled matrices."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..number import Number
from ..operands import with_axes
from ..recorded import holds_recorded
from ..scalars import spread_nan
from .linalg import check_square, inv, require_floats, solve
from .matrices import adjoint
from .registry import handles
from .value_matrices import diagonalised, equilibration

# A determinant divides by none of this many last pivots,
UNDIVIDED = 8
# nor by any below this, in a matrix whose entries and their slopes are scaled to 1.
NEGLIGIBLE = 1e-4


def _log_determinant_change(a: Any) -> Number:
    """log det a, less its value: D log det a = tr(a⁻¹ Da)."""
    degrees = a._algebra.degrees
    derived = a._like(a._stored * with_axes(degrees, a.ndim))
    trace = np.sum(inv(a) * derived.mT, axis=(-2, -1))
    rows = trace._stored / with_axes(np.maximum(degrees, 1), trace.ndim)
    rows[0] = 0
    return a._like(rows)


@handles("linalg.slogdet")
def _slogdet(a: Number) -> Any:
    if holds_recorded(a):
        determinant = _det(a)
        size = abs(determinant)
        return type(np.linalg.slogdet([[1.0]]))(np.sign(determinant), np.log(size))
    require_floats(a, "slogdet")
    with np.errstate(all="ignore"):
        plain = np.linalg.slogdet(a._values())
    sign, size = plain
    is_regular = np.isfinite(size)
    change = _log_determinant_change(np.where(is_regular[..., None, None], a, np.eye(a.shape[-1])))
    rows = np.where(is_regular, change._stored.real, np.nan)
    rows[0] = size
    if np.iscomplexobj(a):
        sign = sign * np.exp(1j * change.imag)
    return type(plain)(sign, a._like(rows))


@handles("linalg.det")
def _det(a: Number) -> Any:
    """Turn the value diagonal by elimination, and divide only by the large pivots."""
    check_square(a)
    if a._stored.dtype.kind == "O" or a.shape[-1] < 2:
        return _division_free(a)
    with np.errstate(all="ignore"):
        values = a._values()
        is_finite = np.isfinite(values).all(axis=(-2, -1))
        scaled = np.where(is_finite[..., None, None], a._stored, 0)
        leading = abs(scaled[: a._algebra.starts[:3][-1]])
        rows, columns = _balancing(np.where(np.isfinite(leading), leading, 0).max(axis=0))
        scaled = scaled * np.ldexp(1.0, rows) * np.ldexp(1.0, columns)
        left, pivots, right, sign = _turns(scaled[0])
        turned = left @ scaled @ right
        turned[0] = pivots[..., None] * np.eye(a.shape[-1])
        result = np.empty(turned.shape[:-2], turned.dtype)
        exponent = np.asarray(-rows.sum(axis=(-2, -1)) - columns.sum(axis=(-2, -1)))
        large = np.cumprod(abs(pivots[..., :-UNDIVIDED]) >= NEGLIGIBLE, axis=-1).sum(axis=-1)
        for count in np.unique(large):
            group = large == count
            mantissa, shift = _of_diagonal(a._like(turned[:, group]), pivots[group][:, :count])
            result[:, group] = mantissa._stored * sign[group]
            exponent[group] += shift
        for part in (exponent // 2, exponent - exponent // 2):
            result = result * np.ldexp(1.0, part)
        result = np.where(is_finite, result, np.nan)
        result[0] = np.linalg.det(values)
    spread_nan(result)
    return a._like(result)


def _balancing(sizes: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """As `equilibration`, but a lone large entry is shared between its row and its column."""
    rows, columns = equilibration(sizes)[0] // 2, equilibration(sizes.swapaxes(-1, -2))[0] // 2
    columns = columns.swapaxes(-1, -2)
    more = equilibration(sizes * np.ldexp(1.0, rows) * np.ldexp(1.0, columns))
    return (rows + more[0]).clip(-1000, 1000), (columns + more[1]).clip(-1000, 1000)


def _turns(a: NDArray[Any]) -> tuple[NDArray[Any], ...]:
    """As `diagonalised`. Many pivots of mere noise would skew a matrix, so those get rotations."""
    left, pivots, right, sign = (part.astype(a.dtype) for part in diagonalised(a))
    is_low_rank = (abs(pivots[..., :-UNDIVIDED]) < NEGLIGIBLE).any(axis=-1)
    u, pivots[is_low_rank], vh = np.linalg.svd(a[is_low_rank])
    left[is_low_rank], right[is_low_rank] = adjoint(u), adjoint(vh)
    sign[is_low_rank] = np.linalg.slogdet(u @ vh)[0]
    return left, pivots, right, sign


def _of_diagonal(b: Number, divisors: NDArray[Any]) -> tuple[Any, Any]:
    """Return det b as a Number and an exponent of 2. b's diagonal value starts with these."""
    large = divisors.shape[-1]
    if large == 0:
        return _division_free(b), 0
    corner = b[..., :large, :large]
    rest = b[..., large:, large:] - b[..., large:, :large] @ solve(corner, b[..., :large, large:])
    mantissa, exponent = np.ones(len(divisors)), 0
    for size in abs(divisors).T:
        mantissa, carry = np.frexp(mantissa * size)
        exponent = exponent + carry
    mantissa = mantissa * np.prod(divisors / abs(divisors), axis=-1)
    return np.exp(_log_determinant_change(corner)) * _division_free(rest) * mantissa, exponent


def _by_minors(a: Number) -> Any:
    """Laplace's expansion, which no scaling of rows or columns affects. It costs n 2ⁿ products."""
    size, minors = a.shape[-1], a[..., 0, :]
    places: dict[tuple[int, ...], int] = {(column,): column for column in range(size)}
    for row in range(1, size):
        subsets = list(itertools.combinations(range(size), row + 1))
        total: Any = 0
        for i in range(row + 1):
            others = [places[columns[:i] + columns[i + 1 :]] for columns in subsets]
            term = a[..., row, [columns[i] for columns in subsets]] * minors[..., others]
            total = total - term if (row + i) % 2 else total + term
        minors, places = total, {columns: place for place, columns in enumerate(subsets)}
    return minors[..., 0].copy()


def _division_free(a: Number) -> Any:
    """The determinant; of a large matrix by Bird's method, in n − 1 matrix products."""
    size = a.shape[-1]
    if size == 0:
        return np.ones_like(a, shape=a.shape[:-2])
    if size <= UNDIVIDED:
        return _by_minors(a)
    x, diagonal, later = a, np.arange(size), np.tri(size, k=-1, dtype=int)
    for _ in range(size - 1):
        upper: Any = np.triu(x, 1)
        upper[..., diagonal, diagonal] = -(x[..., diagonal, diagonal] @ later)
        x = upper @ a
    return x[..., 0, 0] * (-1) ** (size - 1)
