"""`logsumexp`, `softmax` and `log_softmax`.

Each subtracts its largest element, derivatives and all. The results do not depend on what is
subtracted, so a tie is no kink. And an element that dwarfs the others leaves a constant 1 in the
sum, so that the small derivatives are not differences of large ones.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .._number.apply import apply, test, where
from .._number.operands import is_recorded, operand
from .._rules import RULES

if TYPE_CHECKING:
    from .._drivers.inputs import Point

    Axes = int | tuple[int, ...] | None

# exp of half this is a float. Twice over, it takes any weight's derivative out of range.
MAX_EXPONENT = 1400


def _of(name: str, *operands: Any) -> Any:
    """Unlike NumPy's ufuncs, this takes arrays of exact or recorded scalars."""
    return apply(RULES[name], *operands)


def _elements(a: Any) -> Any:
    """A recorded argument stands for many points, and its sum says why it is refused."""
    return operand(np.sum(cast("Any", a)) if is_recorded(a) else a)


def _largest(a: Any, axis: Axes) -> Any:
    """The largest finite real part, or 0."""
    real = operand(_of("real", a))
    if isinstance(real, np.ndarray) and real.dtype == object:
        larger = np.frompyfunc(lambda x, y: _of("maximum", x, y), 2, 1, identity=None)
        top = larger.reduce(real, axis, keepdims=True)
    else:
        top = np.max(real, axis, keepdims=True)
    return where(test("isfinite", top), top, 0)


def _exp(gaps: Any) -> Any:
    """Where it is 0, so are its derivatives, though those of -inf / T are infinite."""
    return _of("exp", where(test("equal", _of("exp", gaps), 0), -np.inf, gaps))


def _log_sum_exp(
    gaps: Any, axis: Axes, weights: Any = None, *, of_size: bool = False
) -> tuple[Any, Any]:
    """The log of the sum of weights · exp(gaps), and that sum. The largest gap is 0."""
    if weights is None:
        terms, weights = _exp(gaps), 1
    else:
        is_kept = test("less", _of("real", gaps), MAX_EXPONENT)
        is_silent = test("equal", weights, 0)
        half = _exp(where(is_silent, where(is_kept, gaps, MAX_EXPONENT), gaps) / 2)
        terms = weights * half * half
    leading = where(test("equal", gaps, 0), weights, 0)
    total = np.sum(terms, axis, keepdims=True)
    excess = np.sum(terms - leading, axis, keepdims=True) + (
        np.sum(leading, axis, keepdims=True) - 1
    )
    is_near = test("less", _of("absolute", excess), 0.5)
    plain = _of("log", _of("absolute", total) if of_size else total)
    return where(is_near, _of("log1p", where(is_near, excess, 0)), plain), total


def _shifted(a: Any, axis: Axes) -> Any:
    return a - _largest(a, axis)


def logsumexp(
    a: Point,
    axis: Axes = None,
    b: Point | None = None,
    keepdims: bool = False,
    return_sign: bool = False,
) -> Any:
    """``scipy.special.logsumexp``: log(sum(b * exp(a))), for Numbers, arrays and exact scalars.

    Nothing overflows, and a tie for the largest element is no kink. An element of -inf adds
    nothing, whatever its own derivatives are, so ``logits / T`` and ``x + mask`` may hold some.

    Parameters
    ----------
    a : Number or array_like
        The exponents.
    axis : int or tuple of ints, optional
        The axes to sum over; by default all.
    b : Number or array_like, optional
        Weights, which broadcast against ``a``. One of 0 silences an infinite or NaN exponent.
    keepdims : bool, optional
        Whether to keep those axes, with length 1.
    return_sign : bool, optional
        Whether to take the logarithm of the sum's size, and return its sign too.

    Returns
    -------
    Number, scalar or ndarray
        The logarithm, or with ``return_sign`` that and the sign.

    Examples
    --------
    >>> ta.gradient(ta.special.logsumexp, [1000.0, 1000.0, -np.inf])
    array([0.5, 0.5, 0. ])
    """
    exponents, weights = np.atleast_1d(_elements(a)), None
    if b is not None:
        exponents, weights = np.broadcast_arrays(exponents, operand(b))
    with np.errstate(all="ignore"):
        if not exponents.size:
            top = total = np.sum(exponents, axis, keepdims=True) * 1.0
            logarithm = total - np.inf
        else:
            heard = exponents
            if weights is not None:
                heard = where(test("equal", weights, 0), -np.inf, exponents)
            top = _largest(heard, axis)
            logarithm, total = _log_sum_exp(exponents - top, axis, weights, of_size=return_sign)
        results = [top + logarithm, *([_sign(total)] if return_sign else [])]
    if not keepdims:
        results = [np.squeeze(x, axis)[()] for x in results]
    return tuple(results) if return_sign else results[0]


def _sign(x: Any) -> Any:
    if np.iscomplexobj(x):
        return x / where(test("equal", x, 0), 1, _of("absolute", x))
    return _of("sign", x)


def softmax(x: Point, axis: Axes = None) -> Any:
    """``scipy.special.softmax``: exp(x) / sum(exp(x)), for Numbers, arrays and exact scalars.

    What `logsumexp` says of huge, tied and infinite elements holds here too.

    Parameters
    ----------
    x : Number or array_like
        The exponents.
    axis : int or tuple of ints, optional
        The axes along which the results sum to 1; by default all.

    Returns
    -------
    Number or ndarray
        Of the shape of ``x``.

    Examples
    --------
    >>> ta.jacobian(ta.special.softmax, [0.0, 0.0])
    array([[ 0.25, -0.25],
           [-0.25,  0.25]])
    """
    exponents = _elements(x)
    with np.errstate(all="ignore"):
        terms = _exp(_shifted(np.atleast_1d(exponents), axis))
        # As in SciPy, an infinite element spoils the others too.
        total = np.sum(terms, axis, keepdims=True)
        shares = terms / where(test("isinf", total), np.nan, total)
    return shares.reshape(exponents.shape)[()]


def log_softmax(x: Point, axis: Axes = None) -> Any:
    """``scipy.special.log_softmax``: x - logsumexp(x), for Numbers, arrays and exact scalars.

    What `logsumexp` says of huge, tied and infinite elements holds here too.

    Parameters
    ----------
    x : Number or array_like
        The exponents.
    axis : int or tuple of ints, optional
        The axes along which the exponentials of the results sum to 1; by default all.

    Returns
    -------
    Number or ndarray
        Of the shape of ``x``.

    Examples
    --------
    >>> ta.jacobian(ta.special.log_softmax, [0.0, 0.0])
    array([[ 0.5, -0.5],
           [-0.5,  0.5]])
    """
    exponents = _elements(x)
    with np.errstate(all="ignore"):
        gaps = _shifted(np.atleast_1d(exponents), axis)
        return (gaps - _log_sum_exp(gaps, axis)[0]).reshape(exponents.shape)[()]
