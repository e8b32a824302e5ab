"""Integrate each coefficient of a function between fixed ends.

Each gets a run of QUADPACK to itself, and so its own scale and its own extrapolation at a singular
end. The runs bisect alike, so they share most of their calls of the function.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._number import Number
from ..._number.access import rows_of, space_of
from ..._number.operands import align, broadcast_rows, common_shape, wrap_if
from ..._number.scalars import Kind, is_complex, kind_of
from ..._number.space import Space

Integrand = Callable[[Any], Any]  # it returns an operand

# The error to aim for, as a share of the integral and of the integral of the size.
GOAL, FLOOR = 1e-12, 1e-14
# A coefficient this far below a lower one may be nothing but its rounding.
ROUNDING = 1e-13
# However large an absolute tolerance is, it allows no more than this share.
LOOSEST = 1e-3
# QUADPACK extrapolates a divergent power to a finite number. So near an end, it shows as such.
PROBES = 1e-9, 1e-12
# A value below this may come of a step that overflowed.
VANISHED = 1e-200
# The scales on which to look for an integrand that the rule for an infinite range has missed.
LENGTHS = [10.0**k for k in range(-36, 37, 2)]


class Settings(NamedTuple):
    quad: Callable[..., Any]  # SciPy's own
    tolerance: float = 1.5e-8  # a larger relative error is a failure
    absolute: float = 0  # unless the value may have this error, and the others as large a share
    limit: int = 200
    points: tuple[float, ...] = ()
    weighting: dict[str, Any] | None = None  # options that choose a weighted rule


class Integral(NamedTuple):
    value: Any
    error: Any = 0.0
    trouble: str = ""

    def plus(self, other: Integral) -> Integral:
        value, error = self.value + other.value, self.error + other.error
        return Integral(value, error, self.trouble or other.trouble)


class Widened(Exception):
    """A value has more variables, elements or parts than those before it."""


class NotFinite(Exception):
    """A coefficient is inf or NaN at a node."""


def float_rows(x: Any) -> NDArray[Any]:
    rows = rows_of(x) if isinstance(x, Number) else np.asarray(x)[None]
    return rows.astype(complex if is_complex(rows) or kind_of(rows) == Kind.COMPLEX else float)


class Samples:
    """The function's values, each as one vector of floats."""

    def __init__(self, function: Integrand) -> None:
        self.function = function
        self.values: dict[float, Any] = {}
        self._vectors: dict[float, NDArray[np.float64]] = {}
        self.space: Space | None = None
        self.like = np.zeros(1)  # rows of the shape and dtype that hold every value

    def at(self, t: float) -> NDArray[np.float64]:
        if t not in self._vectors:
            self._vectors[t] = self._fitted(self.value(t)).ravel().view(float)
        return self._vectors[t]

    def value(self, t: float) -> Any:
        if t not in self.values:
            self.values[t] = self.function(t).copy()  # f may return one array again
        return self.values[t]

    def _fitted(self, y: Any) -> NDArray[Any]:
        rows, like = float_rows(y), self.like
        space = space_of(y) if isinstance(y, Number) else None
        if space is self.space and rows.shape == like.shape and rows.dtype == like.dtype:
            return rows
        space, (old, rows) = align([wrap_if(self.space, like), wrap_if(space, rows)], full=True)
        rows = broadcast_rows(rows, common_shape([old.shape[1:], rows.shape[1:]])).copy()
        if space is not self.space or rows.shape != like.shape or rows.dtype != like.dtype:
            self.space, self.like, self._vectors = space, np.zeros_like(rows), {}
            raise Widened
        return rows


def integrated(samples: Samples, low: float, high: float, settings: Settings) -> Integral:
    """A coefficient that does not converge is NaN."""
    result = _each_coefficient(samples, low, high, settings)
    is_doubtful = result.trouble or not float_rows(result.value).any()
    if math.isfinite(high - low) or settings.weighting or not is_doubtful:
        return result
    # The rule for an infinite range expects a length of about 1. Look for the integrand's own.
    origin, way = (low, 1) if math.isfinite(low) else (high if math.isfinite(high) else 0, -1)
    masses = dict.fromkeys(LENGTHS, 0.0)
    for length in LENGTHS:
        with suppress(ArithmeticError, ValueError), np.errstate(all="ignore"):
            sizes = abs(float_rows(samples.function(origin + way * length))[0])
            masses[length] = length * sizes.max(initial=0, where=np.isfinite(sizes))
    unit = max(masses, key=masses.__getitem__)
    if unit in (LENGTHS[0], 1, LENGTHS[-1]):
        return result
    scaled = Samples(lambda u: samples.value(origin + unit * u) * unit)
    return _each_coefficient(scaled, low - origin, high - origin, settings)


def _each_coefficient(samples: Samples, low: float, high: float, settings: Settings) -> Integral:
    while True:
        with suppress(Widened):
            entries = range(samples.like.ravel().view(float).size)
            runs = [_entry(samples, i, low, high, settings) for i in entries]
            break
    like = samples.like
    values, errors, sizes = np.array([run[:3] for run in runs]).reshape(-1, 3).T.copy()
    sizes = sizes.reshape(len(like), *like.shape[1:], like.itemsize // 8).max(axis=-1)
    share = settings.absolute / np.maximum(sizes[0], settings.absolute / LOOSEST + 1e-300)
    tolerance = np.maximum(settings.tolerance, share)
    sizes = np.maximum(tolerance * sizes, ROUNDING * np.maximum.accumulate(sizes))
    has_failed = ~(errors <= sizes.repeat(like.itemsize // 8))
    values[has_failed] = math.nan
    reasons = [runs[i][3] or "the error stays too large" for i in np.flatnonzero(has_failed)]
    value, error = (x.view(like.dtype).reshape(like.shape) for x in (values, errors))
    return Integral(wrap_if(samples.space, value), abs(error[0]), reasons[0] if reasons else "")


def _entry(
    samples: Samples, index: int, low: float, high: float, settings: Settings
) -> tuple[float, float, float, str]:
    """The integral, its error, the integral of the size, and what went wrong."""

    finite: dict[float, float] = {}
    skipped: dict[float, NotFinite] = {}
    is_finite, per_row = math.isfinite(high - low), samples.like[0].nbytes // 8

    def entry(t: float) -> float:
        y = float(samples.at(t)[index])
        if math.isfinite(y):
            finite[t] = abs(y)
            return y
        # Far out, 1/exp(t) is 0 with NaN for derivatives. It counts as 0 if its neighbours are.
        failure = NotFinite(f"the integrand or a derivative of it is {y} at {t}")
        if is_finite and not abs(samples.at(t)[index % per_row]) < VANISHED:
            raise failure
        skipped[t] = failure
        return 0.0

    options = {"full_output": 1, **(settings.weighting or {})}
    is_fourier = settings.weighting and not is_finite  # that rule has no relative tolerance
    try:
        size = settings.quad(lambda t: abs(entry(t)), low, high, full_output=1, limit=1)[0]
        floor = max((100 * GOAL if is_fourier else FLOOR) * size, 1e-300)
        value, error, details, *message = settings.quad(
            entry, low, high, epsabs=floor, epsrel=GOAL, limit=settings.limit, **options
        )
        negligible = FLOOR * max(finite.values(), default=0)
        for t, gap in skipped.items():
            nearest = heapq.nsmallest(2, finite, key=lambda s: abs(s - t))
            if not negligible or max(map(finite.__getitem__, nearest)) > negligible:
                raise gap
    except NotFinite as failure:
        return math.nan, math.inf, 0, str(failure)
    reason = " ".join(message[0].split()) if message else ""
    if settings.weighting:
        return value, error, max(size, abs(value)), reason
    size = max(size, abs(details["rlist"][: details["last"]]).sum())
    if "probably divergent" in reason or (
        details["last"] > 3 and _diverges(entry, low, high, details, settings.tolerance * size)
    ):
        # The size stays as the error, so that a coefficient of mere rounding still passes.
        return value, size, size, "it is probably divergent"
    return value, error, size, reason


def _diverges(
    entry: Callable[[float], float], low: float, high: float, details: Any, negligible: float
) -> bool:
    """Whether the function grows as 1/distance or faster at an end, nearer than the rule went."""
    used = slice(details["last"])  # QUADPACK leaves the rest as it was allocated
    widths = abs(details["blist"][used] - details["alist"][used])
    length = high - low if math.isfinite(high - low) else 1.0
    if widths.min() < 100 * PROBES[0] * length:
        return False
    for end, inward in ((low, length), (high, -length)):
        with suppress(ArithmeticError, ValueError, NotFinite), np.errstate(all="ignore"):
            if math.isfinite(end):
                far, near = (abs(entry(end + s * inward) * s * inward) for s in PROBES)
                if near > max(0.999 * far, negligible):
                    return True
    return False
