"""`Scheme`: the paper's Ω and Γ, for any nilpotent seed."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _storage
from .._algebra import GradedAlgebra
from .._number import Number
from .._number.access import algebra_of, rows_of, space_of
from .._number.algebra import Algebra, graded, public
from .._number.operands import operand, wrap
from .._number.readout import Readout, standard_readout
from .._number.scalars import FLOAT, Kind, each_of, kind_of, unify
from .._number.space import join, user_space
from .perturbation import ReadoutFor, seeded, unperturbed

if TYPE_CHECKING:
    from .inputs import Point

# Up to this dimension the powers of a seed are exact, so that Γ's weights round once.
MAX_EXACT_DIMENSION = 16


class Scheme:
    """A way to embed a point, Ω(x) = x + h, and to read derivatives back, Γ.

    Parameters
    ----------
    seed : sequence or Number
        (θ₁, …, θₙ) with θ₁ ≠ 0, for h = θ₁ε + … + θₙεⁿ. Or h itself: a single Number with value 0,
        in any algebra.

    See Also
    --------
    derivatives : Takes a scheme as its ``seed``.

    Examples
    --------
    The coefficients depend on the seed, and the derivatives do not.

    >>> scheme = ta.Scheme((1, 1, 1))
    >>> y = scheme.embed(2.0) ** 3
    >>> y
    Number([ 8., 12., 18., 25.])
    >>> scheme.extract(y)
    array([ 8., 12., 12.,  6.])
    """

    def __init__(self, seed: Point) -> None:
        if isinstance(seed, Number):
            if seed.shape or seed.value != 0 or not np.any(rows_of(seed) != 0):
                raise ValueError(
                    "a seed must be a single non-zero Number with value 0; subtract its .value"
                )
            self._algebra, self._rows = algebra_of(seed), rows_of(seed).copy()
        else:
            thetas = operand(seed)
            if isinstance(thetas, Number) or thetas.ndim != 1:
                raise TypeError(f"a seed must be a sequence such as (1, 0, 0), not {seed!r}")
            if len(thetas) and thetas[0] == 0:
                raise ValueError("θ₁, the first entry of a seed, must not be 0; try (1, 0, …)")
            self._algebra = GradedAlgebra.truncated(len(thetas))
            self._rows = np.concatenate([[0], thetas])
        if not np.isfinite(self._rows.astype(complex)).all():
            raise ValueError(f"a seed must be finite, not {seed!r}")

    @cached_property
    def order(self) -> int:
        """The highest n with hⁿ ≠ 0, and so the highest derivative that ``extract`` gives.

        Examples
        --------
        >>> ta.Scheme((1, 0, 0)).order
        3
        """
        if self._algebra.is_truncated and np.all(self._rows[1:2] != 0):
            return self._algebra.top
        return len(self._readout.factors) - 1

    def embed(self, x: Point) -> Number:
        """Ω: return x + h.

        Parameters
        ----------
        x : array_like
            The point, or an array of points.

        Returns
        -------
        Number
            Of the shape of x, in the algebra of the seed.

        Examples
        --------
        >>> ta.Scheme((2, 1)).embed(5.0)
        Number([5., 2., 1.])
        """
        return seeded(user_space(self._algebra), unperturbed(x), self._rows)

    def extract(self, y: Point) -> NDArray[Any]:
        """Γ: return the value and the derivatives that y = f(Ω(x)) holds.

        Parameters
        ----------
        y : Number or array_like
            What f made of the result of ``embed``. A plain value has zero derivatives.

        Returns
        -------
        ndarray
            The derivatives 0 to ``order`` on the first axis, then the shape of y.

        Examples
        --------
        >>> scheme = ta.Scheme((2, 1))
        >>> scheme.extract(1 / scheme.embed(1.0))
        array([ 1., -1.,  2.])
        """
        own, result = user_space(self._algebra), operand(y)
        if not isinstance(result, Number):
            result = seeded(own, result, self._rows[:1])
        if len(join([own, space_of(result)]).levels) > 1:
            raise ValueError(
                "y carries the derivatives of a driver call; pass seed= to ta.derivatives instead"
            )
        rows = unify([rows_of(result), self._rows])[0]
        return self._readout_for(rows.dtype).read(rows)

    def __repr__(self) -> str:
        if self._algebra.is_truncated and self.order == self._algebra.top:
            return f"Scheme({tuple(self._rows[1:].tolist())})"
        return f"Scheme({wrap(user_space(self._algebra), self._rows)})"

    def __reduce__(self) -> _storage.Reduction:
        return _storage.reduction("scheme", public(self._algebra), self._rows)

    def _readout_for(self, dtype: np.dtype[Any]) -> Readout:
        return self._exact_readout if dtype.kind == "O" else self._readout

    @cached_property
    def _readout(self) -> Readout:
        # In a user's table, rounding could hide that a power of h vanishes.
        if self._algebra.dimension <= MAX_EXACT_DIMENSION or not self._algebra.is_monomial:
            return self._exact_readout
        return self._solved(unify([self._rows])[0])

    @cached_property
    def _exact_readout(self) -> Readout:
        return self._solved(each_of(_exact, self._rows))

    def _solved(self, rows: NDArray[Any]) -> Readout:
        """y = Σ f⁽ᵏ⁾ hᵏ/k!, and hᵏ starts in a higher degree than hᵏ⁻¹: a triangular system."""
        algebra = self._algebra
        if len(rows) == 1:
            return standard_readout(algebra)
        first = _pivot(algebra, rows)
        scale, factors = _exact(rows[first]), [Fraction(1)]
        if algebra.is_truncated and first == 1 and not np.any(rows[2:] != 0):
            for k in range(1, len(rows)):
                factors.append(factors[-1] * k / scale)
            return Readout(factors)
        power = unit = wrap(user_space(algebra), unify([rows / rows[first]])[0])
        powers, pivots = [np.arange(len(rows)) == 0], [0]
        while np.any(rows_of(power) != 0):
            pivots.append(_pivot(algebra, rows_of(power)))
            lead = rows_of(power)[pivots[-1]]
            powers.append(rows_of(power) / lead)
            factors.append(math.factorial(len(factors)) / (_exact(lead) * scale ** len(factors)))
            power = power * unit
        return Readout(factors, pivots, np.array(powers)[:, pivots])


class Seeding(NamedTuple):
    """What a scheme comes to: h as rows of its algebra, and how to read results."""

    algebra: GradedAlgebra
    rows: NDArray[Any]
    readout_for: ReadoutFor

    @property
    def readout(self) -> Readout:
        """That of floats."""
        return self.readout_for(FLOAT)


def seeding_of(scheme: Scheme) -> Seeding:
    return Seeding(scheme._algebra, scheme._rows, scheme._readout_for)


def restored_scheme(face: Algebra, rows: NDArray[Any]) -> Scheme:
    algebra = graded(face)
    if len(rows) != algebra.dimension or rows[0] != 0:
        raise ValueError("its seed does not fit its algebra")
    is_sequence = algebra.is_truncated and np.all(rows[1:2] != 0)
    scheme = Scheme(rows[1:] if is_sequence else Number(algebra.to_given(rows), face))
    scheme._algebra = algebra
    return scheme


def _exact(x: Any) -> Any:
    kind = kind_of(np.asarray(x))
    x = x.item() if isinstance(x, np.generic) else x
    return Fraction(x) if kind <= Kind.REAL else x


def _pivot(algebra: GradedAlgebra, rows: NDArray[Any]) -> int:
    """The row of the largest coefficient in the initial component."""
    degree = algebra.degrees[np.flatnonzero(rows != 0)[0]]
    begin, end = algebra.starts[degree : degree + 2]
    return begin + int(np.argmax(abs(rows[begin:end])))


def scheme_of(seed: Any, order: int) -> Scheme:
    """The scheme that a driver's ``seed`` argument stands for."""
    if isinstance(seed, tuple) and all(type(theta) in (int, float) for theta in seed):
        scheme = _remembered(*seed)
    else:
        scheme = seed if isinstance(seed, Scheme) else Scheme(seed)
    if scheme.order != order:
        raise ValueError(
            f"order {order} needs a seed of length {order}, but this one gives order {scheme.order}"
        )
    return scheme


@lru_cache(maxsize=32, typed=True)
def _remembered(*seed: float) -> Scheme:
    return Scheme(seed)
