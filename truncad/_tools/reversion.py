"""The series of an inverse: of a function by Lagrange's formula, and of a map degree by degree."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._algebra import GradedAlgebra, multi_index
from .._number import Number
from .._number.access import like, rows_of, space_of
from .._number.apply import REALS
from .._number.operands import operand, stack, with_axes, wrap
from .._number.protocols.value_matrices import equilibration, inverses_or_nan
from .._number.rescaling import (
    HARMLESS_EXPONENT,
    SAFE_EXPONENT,
    exponent_of,
    summed_exponents,
    times_power_of_two,
)
from .._number.scalars import unify, zeros_like
from .._number.substitution import substituted

Rows = NDArray[Any]


def inverse_series(series: Number) -> Number:
    """For an array of series in one variable."""
    data = rows_of(series)
    if np.any(data[1:2] == 0):
        raise ValueError(
            "the first derivative is 0, so the inverse function has no series here; "
            "expand about another point"
        )
    with np.errstate(all="ignore"):
        rows = _inverse_rows(series, data)
        if data.dtype != object and len(data) > 2:
            rows = _mended_inverse_rows(series, rows)
    return like(series, rows)


def _inverse_rows(series: Number, data: Rows) -> Rows:
    """Lagrange: coefficient n is that of degree n − 1 in (t / (f − f₀))ⁿ, over n."""
    zero = zeros_like(data, (1, *series.shape))
    coefficients = [zero[0, ...]]
    if len(data) > 1:
        power = quotient = 1 / wrap(space_of(series), np.concatenate([data[1:], zero]))
        for n in range(1, len(data)):
            coefficients.append(rows_of(power)[n - 1, ...] / n)
            power = power * quotient
    rows: Rows = operand(stack(coefficients))
    return rows


def _mended_inverse_rows(series: Number, rows: Rows) -> Rows:
    """Revert badly scaled series again, in units that make their slope and their radius 1."""
    data = rows_of(series)
    order = len(data) - 1
    degrees = with_axes(np.arange(order + 1), len(series.shape))
    slope = exponent_of(data[1])
    growth = _fastest((exponent_of(data[2:]) - slope) / (degrees[2:] - 1), data[2:], 0)
    is_extreme = (abs(slope) + abs(growth)) * order > HARMLESS_EXPONENT
    if not is_extreme.any():
        return rows
    scaled = _inverse_rows(series, times_power_of_two(data, -slope - (degrees - 1) * growth))
    mended = times_power_of_two(scaled, (degrees - 1) * growth - degrees * slope)
    # Past some hundreds of terms, a radius that is off by a half can itself overflow.
    return np.where(is_extreme & np.isfinite(scaled), mended, rows)


def _fastest(rates: Rows, terms: Rows, axis: int | tuple[int, ...]) -> Rows:
    """The largest growth per degree, as a whole exponent of 2, among the terms that are not 0."""
    fastest = rates.max(axis=axis, where=terms != 0, initial=-np.inf)
    growth: Rows = np.rint(np.where(np.isfinite(fastest), fastest, 0)).astype(int)
    return growth


def inverse_map_rows(algebra: GradedAlgebra, data: Rows) -> Rows:
    """The rows come first, then the components, then any axes of separate maps."""
    _check(algebra, multi_index.variable_count(algebra), data.shape[1:])
    if algebra.top == 0 or data.size == 0:
        return zeros_like(data, data.shape)
    maps = data.reshape(*data.shape[:2], -1)
    with np.errstate(all="ignore"):
        rows = _reverted(algebra, maps)
        if data.dtype != object:
            _mend(algebra, maps, rows)
            rows[..., np.isnan(maps[0]).any(axis=0)] = np.nan
    return unify([rows.reshape(data.shape)])[0]


def _reverted(algebra: GradedAlgebra, maps: Rows) -> Rows:
    """With f = f₀ + A x + N(x), the inverse is g = A⁻¹(y − N(g)).

    N has no linear part, so each degree of g follows from the lower ones.
    """
    count = maps.shape[1]
    result, nonlinear = zeros_like(maps, maps.shape), maps.copy()
    nonlinear[: count + 1] = result[0]
    result[1 : count + 1] = _inverted(maps[1 : count + 1].T).T
    # −A⁻¹ as a polynomial, with an axis for the rows that it is applied to.
    lines, solver = GradedAlgebra.multivariate(count, 1), -result[: count + 1, None]
    steps = list(result.swapaxes(0, 1))
    for degree in range(2, algebra.top + 1):
        own = slice(*algebra.starts[degree : degree + 2])
        rest = substituted(algebra, nonlinear, algebra, steps, degree)[own]
        parts = [rest[None, :, i : i + 1] for i in range(count)]
        result[own] = substituted(lines, solver, REALS, parts)[0]
    return result


def _mend(algebra: GradedAlgebra, maps: Rows, result: Rows) -> None:
    """Revert badly scaled maps again, in units that make their slopes and their radius 1."""
    count = maps.shape[1]
    rows, columns = equilibration(maps[1 : count + 1].T)
    gains, units = rows[..., 0].T, columns[:, 0].T
    exponents = gains + summed_exponents(algebra, units, len(maps))[:, None]
    excess = (algebra.degrees - 1)[:, None, None]
    rates = (exponent_of(maps) + exponents)[count + 1 :] / excess[count + 1 :]
    growth = _fastest(rates, maps[count + 1 :], (0, 1))
    spread = abs(gains).max(axis=0) + abs(units).max(axis=0) + abs(growth)
    if not (is_extreme := spread * algebra.top > SAFE_EXPONENT // 2).any():
        return
    scaled = _reverted(algebra, times_power_of_two(maps, exponents - excess * growth))
    back = units + summed_exponents(algebra, gains, len(maps))[:, None] + excess * growth
    # No units suit a map whose terms differ by more than the range.
    is_better = is_extreme & np.isfinite(scaled) & (abs(scaled) > 2.0**-SAFE_EXPONENT)
    np.copyto(result, times_power_of_two(scaled, back), where=is_better)


def _check(algebra: GradedAlgebra, count: int, shape: tuple[int, ...]) -> None:
    if shape[:1] != (count,):
        raise ValueError(
            f"revert needs a series in one variable, or as many series as variables: {algebra} "
            f"needs {count} in a list or along the first axis, not shape {shape}"
        )
    if multi_index.complete_order(algebra) < algebra.top:
        raise ValueError(
            f"the inverse of a map mixes its variables, and {algebra} lacks terms that this "
            "needs; give ta.variables one total order"
        )


def _inverted(matrices: Rows) -> Rows:
    if matrices.dtype == object:
        inverses, is_singular = inverses_or_nan(matrices)
    else:  # pivots chosen in the given units could be poor
        exponents = np.add(*equilibration(matrices))
        inverses, is_singular = inverses_or_nan(times_power_of_two(matrices, exponents))
        inverses = times_power_of_two(inverses, exponents.swapaxes(1, 2))
        is_singular &= np.isfinite(matrices).all(axis=(1, 2))
    if is_singular.any():
        raise ValueError(
            "the Jacobian is singular, so the inverse map has no series here; "
            "expand about another point"
        )
    return inverses
