"""The distributions of scipy.stats in one variable.

The public methods shift, scale and sort points by the support, all in float arrays. Their twins
do that much, and leave each distribution's formula to its own `_pdf`, `_cdf` and so on. Where a
formula is compiled, it follows from another: a distribution function from its density, a
quantile from the distribution function.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ..._number import Number, recorded
from ..._number.apply import where
from ..._number.doubts import refusal, witnesses
from ..._number.operands import value_of
from ..._tools.implicit import implicit
from ..._tools.primitive import primitive
from ..twin import Function, holds_lifted, lifted_in
from .array_api import pointwise
from .arrays import array_of, model_of, points_of, undefined_at

# Each method's value below the support and above it.
OUTSIDE = {
    "pdf": (0.0, 0.0), "pmf": (0.0, 0.0), "cdf": (0.0, 1.0), "sf": (1.0, 0.0),
    "logpdf": (-np.inf, -np.inf), "logpmf": (-np.inf, -np.inf),
    "logcdf": (-np.inf, 0.0), "logsf": (0.0, -np.inf),
}  # fmt: skip
# Within this distance of 0, SciPy puts a limit that lacks the shape in place of the formula.
LIMITS = {
    "genextreme": 0.0, "genpareto": 0.0, "kappa4": 0.0, "ncx2": 0.0, "pearson3": 1.6e-5,
    "skewnorm": 0.0, "tukeylambda": 0.0,
}  # fmt: skip


def at_points(original: Function, self: Any, /, *given: Any, **named: Any) -> Any:
    """A density or a distribution function, or its logarithm."""
    name, (x, shapes, loc, scale) = original.__name__, _parsed(self, given, named, "xk")
    is_discrete, is_density = hasattr(self, "pmf"), name[-3:] in ("pdf", "pmf")
    with np.errstate(all="ignore"):
        z = (x - loc) / scale
        is_valid = _is_valid(self, shapes, scale) & ~np.isnan(z)
        low, high = _support(self, shapes)
        if is_discrete:
            z, is_whole = np.floor(z), np.floor(z) == z
            z = z.value if isinstance(z, Number) and not recorded.holds_recorded(z) else z
            is_inside = (z >= low) & ((z <= high) & is_whole if is_density else z < high)
        elif is_density:
            is_inside = pointwise(self._support_mask, True, _plain(z), *map(_plain, shapes)) != 0
        else:
            is_inside = (z > low) & (z < high)
        y = pointwise(partial(_standard, self, name), is_valid & is_inside, z, *shapes)
        if is_density and not is_discrete:
            y = y / scale if name == "pdf" else y - np.log(scale)
        below, above = OUTSIDE[name]
        return undefined_at(~is_valid, where(is_inside, y, where(z >= high, above, below)))


def quantile(original: Function, self: Any, /, *given: Any, **named: Any) -> Any:
    name, (q, shapes, loc, scale) = original.__name__, _parsed(self, given, named, "q")
    with np.errstate(all="ignore"):
        is_valid, is_inside = _is_valid(self, shapes, scale), (q > 0) & (q < 1)
        z = pointwise(partial(_standard, self, name), is_valid & is_inside, q, *shapes)
        first, last = _support(self, shapes)[:: 1 if name == "ppf" else -1]
        end = where(q == 0, first, where(q == 1, last, np.nan)) + _spoiling_zero(q)
        return undefined_at(~is_valid, where(is_inside, z, end) * scale + loc)


def moments(original: Function, self: Any, /, *given: Any, **named: Any) -> Any:
    *arguments, wanted = self._parse_args_stats(*given, **named)
    shapes, loc, scale = [*map(points_of, arguments[0])], *map(points_of, arguments[1:])

    def standard(letter: str, *shapes: Any) -> Any:
        if not holds_lifted(shapes):
            return original(self, *shapes, moments=letter)
        options = {"moments": letter} if self._stats_has_moments else {}
        found = self._stats(*shapes, **options)["mvsk".index(letter)]
        if found is None and letter in "mv":
            mean = self._munp(1, *shapes)
            found = mean if letter == "m" else self._munp(2, *shapes) - mean * mean
        if found is None:
            raise _refusal(self, f"stats(moments={letter!r})", shapes)
        return _guarded(self, found, shapes)

    results = []
    with np.errstate(all="ignore"):
        is_valid = _is_valid(self, shapes, scale)
        for letter in filter(wanted.__contains__, "mvsk"):
            y = pointwise(partial(standard, letter), is_valid, *shapes)
            y = y * scale + loc if letter == "m" else y * scale * scale if letter == "v" else y
            results.append(undefined_at(~is_valid, y))
    return results[0] if len(results) == 1 else tuple(results)


def entropy(original: Function, self: Any, /, *given: Any, **named: Any) -> Any:
    _, shapes, _, scale = _parsed(self, (0, *given), named, "")

    def standard(*shapes: Any) -> Any:
        if not holds_lifted(shapes):
            return original(self, *shapes)
        return _guarded(self, array_of([self._entropy(*each) for each in zip(*shapes)]), shapes)

    with np.errstate(all="ignore"):
        is_valid = _is_valid(self, shapes, scale)
        return undefined_at(~is_valid, pointwise(standard, is_valid, *shapes) + np.log(scale))


def _parsed(self: Any, given: Sequence[Any], named: dict[str, Any], letters: str) -> Any:
    """The point, which may be named by one of these letters, the shapes, loc and scale."""
    x, *rest = [named.pop(letter) for letter in letters if letter in named] + list(given)
    shapes, loc, scale = self._parse_args(*rest, **named)
    return points_of(x), [*map(points_of, shapes)], points_of(loc), points_of(scale)


def _plain(x: Any) -> Any:
    return model_of(x) if isinstance(x, Number) and not recorded.holds_recorded(x) else x


def _is_valid(self: Any, shapes: Sequence[Any], scale: Any) -> Any:
    return np.not_equal(pointwise(self._argcheck, True, *map(_plain, shapes)), 0) & (scale > 0)


def _support(self: Any, shapes: Sequence[Any]) -> tuple[Any, Any]:
    low, high = (pointwise(lambda *s, i=i: self._get_support(*s)[i], True, *shapes) for i in (0, 1))
    return low, high


def _spoiling_zero(x: Any) -> Any:
    """Zero, with derivatives that are not finite in the variables of x."""
    return np.sqrt(x - x.value) if holds_lifted(x) else 0


def _guarded(self: Any, y: Any, shapes: Sequence[Any]) -> Any:
    """y, with no finite derivatives where it is one of the `LIMITS`."""
    for shape in filter(holds_lifted, shapes if self.name in LIMITS else ()):
        y = y + where(abs(shape) <= LIMITS[self.name], _spoiling_zero(shape), 0)
    return y


def _standard(self: Any, name: str, z: Any, *shapes: Any) -> Any:
    """A method at loc 0 and scale 1, inside the support."""
    if not holds_lifted([z, *shapes]):
        return getattr(self, name)(z, *shapes)
    if name in ("ppf", "isf", "logcdf", "logsf") and _is_generic(self, name):
        return _derived(self, name, z, shapes)
    parts = [[x, *value_of(x).flat[:1]] for x in lifted_in([z, *shapes])]
    notes = [(witness, witness.doubt) for witness in witnesses(parts)]
    try:
        return _guarded(self, getattr(self, f"_{name}")(z, *shapes), shapes)
    except TypeError as error:
        for witness, doubt in notes:  # what follows is exact, so there is nothing to doubt
            witness.doubt = doubt
        try:
            return _derived(self, name, z, shapes)
        except TypeError as failure:
            raise failure from error


def _is_generic(self: Any, name: str) -> bool:
    """Whether the method is the one that SciPy gives every distribution."""
    return str(getattr(self, f"_{name}").__module__).endswith("_distn_infrastructure")


def _derived(self: Any, name: str, z: Any, shapes: Sequence[Any]) -> Any:
    """A method in terms of the others."""

    def other(name: str, z: Any = z) -> Any:
        return _standard(self, name, z, *shapes)

    if name in ("pdf", "pmf") and not _is_generic(self, f"log{name}"):
        return np.exp(_guarded(self, getattr(self, f"_log{name}")(z, *shapes), shapes))
    if name in ("logcdf", "logsf"):
        own, rest = other(name[3:]), other("sf" if name == "logcdf" else "cdf")
        return where(own < 0.5, np.log(own), np.log1p(-rest))
    if name in ("cdf", "sf", "ppf", "isf") and hasattr(self, "pdf"):
        if not holds_lifted(shapes):
            return _by_density(self, name, z, shapes)
        if name in ("ppf", "isf") and not recorded.holds_recorded([z, *shapes]):
            inverse = "cdf" if name == "ppf" else "sf"
            start = getattr(self, name)(model_of(z), *map(model_of, shapes))
            return implicit(lambda y: _standard(self, inverse, y, *shapes) / z - 1, start)
    raise _refusal(self, name, [z, *shapes])


def _by_density(self: Any, name: str, z: Any, shapes: Sequence[Any]) -> Any:
    rows = np.reshape(shapes, (len(shapes), len(z))).T
    kinds, kind_at = (
        np.unique(rows, axis=0, return_inverse=True) if shapes else ([()], 0 * rows.sum(1))
    )
    result = np.zeros_like(z)
    for i, kind in enumerate(kinds):
        mask = np.ravel(kind_at) == i
        result[mask] = _primitive(self, name, tuple(kind))(z[mask])
    return result


@lru_cache(maxsize=128)  # each path of a recording must meet the same object
def _primitive(self: Any, name: str, shapes: tuple[float, ...]) -> Callable[[Any], Any]:
    sign = 1 if name in ("cdf", "ppf") else -1

    def slope(x: Any) -> Any:
        if name in ("cdf", "sf"):
            return sign * self.pdf(x, *shapes)
        return sign / self.pdf(method(x), *shapes)

    method: Callable[[Any], Any] = primitive(lambda x: getattr(self, name)(x, *shapes), slope)
    return method


def _refusal(self: Any, method: str, operands: Sequence[Any]) -> TypeError:
    return refusal(
        f"scipy.stats.{self.name}.{method} has no derivatives in these arguments, since SciPy's "
        'formula for it refused them. Add "scipy" to ta.lifted if it is not there, or write the '
        "formula with ta.special",
        *operands,
    )
