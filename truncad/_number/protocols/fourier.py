"""``np.fft``. Each transform is linear over the reals, so it acts on every coefficient alike."""

import inspect
import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..number import Number
from ..operands import operand
from ..recorded import holds_recorded
from .matrices import inexact
from .registry import handle_each

TRANSFORMS = "fft ifft rfft irfft hfft ihfft fft2 ifft2 rfft2 irfft2 fftn ifftn rfftn irfftn"
# From this many elements, a call for each row costs no more than one for all.
LARGE = 2**12
# A recorded transform is a product with its matrix.
MAX_RECORDED = 256


_signature = cache(inspect.signature)


def _transform(function: Callable[..., Any], a: Any, *arguments: Any, **options: Any) -> Any:
    a = inexact(a, "np.fft")
    if not isinstance(a, Number):
        return function(a, *arguments, **options)
    if holds_recorded(a):
        return _by_matrix(lambda x: function(x, *arguments, **options), a, function.__name__)
    call = _signature(function).bind(a._stored, *arguments, **options)
    call.apply_defaults()
    with np.errstate(all="ignore"):
        if "axis" in call.arguments and a.ndim and a.size < LARGE:
            call.arguments["axis"] = call.arguments["axis"] % a.ndim + 1
            return a._like(function(*call.args, **call.kwargs))
        return a._like(np.stack([function(row, *arguments, **options) for row in a._stored]))


def _by_matrix(transform: Callable[[Any], Any], a: Any, name: str) -> Any:
    shape = transform(np.zeros(a.shape)).shape
    if max(a.size, math.prod(shape)) > MAX_RECORDED:
        raise ValueError(
            f"compile records {name} of up to {MAX_RECORDED} numbers; use ta.derivatives"
        )
    units, flat = np.eye(a.size).reshape(a.size, *a.shape), a.ravel()

    def applied(x: Any, unit: complex) -> Any:
        matrix = np.array([transform(unit * each).ravel() for each in units])
        return (x @ matrix).reshape(shape)

    if name.startswith(("irfft", "hfft")):  # these are not linear over the complex numbers
        return applied(flat.real, 1) + applied(flat.imag, 1j)
    return applied(flat, 1)


def _shift(function: Callable[..., Any], x: Any, axes: Any = None) -> Any:
    return operand(x).ravel()[function(np.arange(x.size).reshape(x.shape), axes)]


handle_each(" ".join(f"fft.{name}" for name in TRANSFORMS.split()), _transform)
handle_each("fft.fftshift fft.ifftshift", _shift)
