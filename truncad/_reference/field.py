"""The scalars that the reference computes with, and the field of NumPy arrays."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from .._rules import wide
from .._rules.values import VALUES, on_arrays

FLOAT_TINY = wide.TINY
# An element of some field: an array, an exact number, a symbol or a recorded value.
Scalar = Any


def has_parameters(function: object, count: int) -> bool:
    """Whether all but the last argument are real even where that is complex, as an order is."""
    return count > 1 and isinstance(function, str) and VALUES[function].scipy


class Field:
    """What the recurrences need of a scalar beyond + − × ÷. This one is for arrays."""

    is_complex = False
    is_recorded = False  # whether each scalar is itself a function, to be differentiated later
    digits = 16

    @property
    def tiny(self) -> float:
        """0 spares a field the rare cases of range: a recording would run them at every point."""
        return 0.0 if self.is_recorded else FLOAT_TINY

    def constant(self, number: Any) -> Any:
        return np.complex128(number) if isinstance(number, complex) else np.float64(number)

    def ratio(self, numerator: int, denominator: int) -> Any:
        return self.constant(Fraction(numerator, denominator))

    def is_known_zero(self, x: Any) -> bool:
        """Whether a coefficient may be left out of a series."""
        return False

    def madd(self, a: Any, b: Any, c: Any) -> Any:
        """a b + c, wherever the kernels may fuse the two."""
        return a * b + c

    def call(self, function: str | Callable[..., Any], *values: Any) -> Any:
        result = np.asarray(
            (on_arrays(function) if isinstance(function, str) else function)(*values)
        )
        return result if result.dtype.kind == "c" else result.astype(np.float64, copy=False)

    def select(self, mask: Any, a: Any, b: Any) -> Any:
        return np.where(mask, a, b)

    def verdict(self, mask: Any) -> bool | None:
        """Whether a mask holds, or None if that differs from point to point."""
        return None if np.any(mask) and not np.all(mask) else bool(np.any(mask))


class HasField:
    """A scalar of a layer above, which brings the field to compute it in."""

    __slots__ = ()

    def reference_field(self) -> Field:
        raise NotImplementedError


class ComplexField(Field):
    is_complex = True

    def call(self, function: str | Callable[..., Any], *values: Any) -> Any:
        if function == "log1p":
            return _complex_log1p(np.asarray(values[0], complex))
        if has_parameters(function, len(values)):
            if any(np.any(np.imag(x)) for x in values[:-1]):
                raise TypeError(f"{function} takes a real order and real parameters")
            values = *map(np.real, values[:-1]), values[-1]
        return super().call(function, *values)


def _complex_log1p(z: Any) -> Any:
    """NumPy forms 1 + z and so loses a small z; dividing by what survived restores it."""
    survivor = (1 + z) - 1
    return np.where(survivor == 0, z, np.log(1 + z) * np.where(abs(z) < 0.5, z / survivor, 1))
