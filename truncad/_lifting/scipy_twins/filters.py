"""SciPy's filters, transforms and sums of samples, by what each is linear in."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from ..._number import Number
from ..._number.recorded import holds_recorded
from ..._number.ties import settled
from ..twin import Function, holds_lifted
from .arrays import anywhere, array_of, model_of
from .calls import Call, called
from .linear import bilinear, linear
from .rows import LINEAR, Linear

SPECS = {
    (path.split(".")[0], name): spec
    for path, spec in LINEAR.items()
    for name in path.rpartition(".")[2].split()
}


@called
def twin(call: Call) -> Any:
    spec = SPECS[call.original.__module__.split(".")[1], call.original.__name__]
    if not isinstance(output := call["output"], Number):
        return _applied(call, spec)
    call["output"] = None
    if (result := _applied(call, spec)) is NotImplemented:
        return result
    output[...] = result
    return output


def _applied(call: Call, spec: Linear) -> Any:
    names = [name for name in spec.together.split() if call[name] is not None]
    if spec.is_python and call.lifted_besides(*names):
        return NotImplemented
    call.require_plain_besides(*names, *spec.times.split())
    for name, is_linear in spec.options.items():
        if not is_linear(call[name]):
            raise call.refusal(f"has no derivatives with {name}={call[name]!r}; leave that out")
    operands = [array_of(call[name]) for name in names]
    is_image = call.name.startswith("scipy.ndimage")
    if is_image and operands[0].dtype.kind in "biu" and call["output"] is None:
        raise call.refusal("rounds its result for an input of integers; convert that to float")
    second = [array_of(call[spec.times])] if holds_lifted(call[spec.times]) else []
    for x in filter(holds_recorded, [*operands, *second] if spec.is_real else ()):
        if anywhere(x.imag != 0):  # which only the call of the compiled function can tell
            raise ValueError(f"{call.name} was recorded for real data; use an eager driver")
    results: list[Any] = []

    def routine(*arrays: Any) -> Any:
        result = call(**dict(zip([*names, spec.times], arrays)))
        if not spec.parts:
            return result
        results[:] = result if isinstance(result, tuple) else [result]
        return tuple(results[spec.parts])

    if second:
        product = partial(_with_scaled_weights, routine) if is_image else routine
        found = bilinear(product, operands, *second, conjugates=spec.conjugates)
    else:
        found = linear(routine, *operands, conjugates=spec.conjugates)
    if not spec.parts:
        return found
    results[spec.parts] = found
    return tuple(results) if len(results) > 1 else results[0]


def _with_scaled_weights(routine: Function, *arrays: Any) -> Any:
    """ndimage takes a weight below 2e-16 for zero, and a row of coefficients may be smaller."""
    scale = 2.0 ** (math.frexp(np.max(abs(arrays[-1]), initial=0))[1] - 1)
    return routine(*arrays[:-1], arrays[-1] / scale) * scale


@called
def by_rank(call: Call) -> Any:
    """A filter that picks elements by their order picks the same among their ranks."""
    name = "input" if call.takes("input") else "volume"
    call.require_plain_besides(name, "cval")
    x = array_of(call[name])
    items: Any = np.append(x, array_of(call["cval"] or 0.0))  # `medfilt` pads with 0
    if holds_recorded(items) or call["output"] is not None or np.isnan(items).any():
        raise call.refusal("has derivatives in the eager drivers, without output and without NaN")
    order = settled(items, np.argsort(model_of(items), kind="stable"))
    ranks = np.argsort(order).astype(float)
    padding = {"cval": 0.0} if call.takes("cval") else {}
    picked = call(**{name: (ranks[:-1] - ranks[-1]).reshape(x.shape)}, **padding)
    return items[order[(picked + ranks[-1]).astype(np.intp)]]


@called
def lfilter(call: Call) -> Any:
    if not holds_lifted([call["b"], call["a"]]):
        return _applied(call, Linear("x zi"))
    b, a = (np.atleast_1d(array_of(call[name])) for name in "ba")
    x, zi = array_of(call["x"]), None if call["zi"] is None else array_of(call["zi"])
    call(b=model_of(b), a=model_of(a, 1), x=model_of(x), zi=None if zi is None else model_of(zi))
    y, state = _recursive(b, a, x, zi, call["axis"])
    return y if zi is None else (y, state)


@called
def sosfilt(call: Call) -> Any:
    if not holds_lifted(call["sos"]):
        return _applied(call, Linear("x zi"))
    sos, y = np.atleast_2d(array_of(call["sos"])), array_of(call["x"])
    zi, states = None if call["zi"] is None else array_of(call["zi"]), []
    call(sos=model_of(sos, 1), x=model_of(y), zi=None if zi is None else model_of(zi))
    for i, section in enumerate(sos):
        y, state = _recursive(
            section[:3], section[3:], y, zi if zi is None else zi[i], call["axis"]
        )
        states.append(state)
    return y if zi is None else (y, np.stack(states))


def lfilter_zi(b: Any, a: Any) -> Any:
    """The state that a constant input of 1 keeps. SciPy would not divide by an a[0] of 1."""
    b, a = _normalised(*(np.atleast_1d(array_of(x)) for x in (b, a)))
    return np.cumsum((b - a * (np.sum(b) / np.sum(a)))[:0:-1])[::-1]


def _normalised(b: Any, a: Any) -> tuple[Any, Any]:
    b, a = (np.pad(x / a[0], (0, max(len(a), len(b)) - len(x))) for x in (b, a))
    return b, a


def _recursive(b: Any, a: Any, x: Any, zi: Any, axis: int) -> tuple[Any, Any]:
    """The transposed direct form II, for coefficients that vary: the output and the last state."""
    x, count = np.moveaxis(x, axis, 0), max(len(a), len(b))
    column = (count, *[1] * (x.ndim - 1))
    b, a = (each.reshape(column) for each in _normalised(b, a))
    empty = np.zeros((1, *x.shape[1:]))
    state = np.zeros((count - 1, *x.shape[1:])) + (0 if zi is None else np.moveaxis(zi, axis, 0))
    outputs = []
    for sample in x:
        sums = np.concatenate([state, empty]) + b * sample
        outputs.append(sums[0])
        state = sums[1:] - a[1:] * sums[0]
    return np.moveaxis(np.stack(outputs) if outputs else x, 0, axis), np.moveaxis(state, 0, axis)


@called
def welch(call: Call) -> Any:
    from scipy.signal import csd

    shared = "fs window nperseg noverlap nfft detrend return_onesided scaling axis average".split()  # noqa: SIM905
    call.require_plain_besides("x")
    frequencies, power = twin(csd, call["x"], call["x"], **{name: call[name] for name in shared})
    return frequencies, power.real


@called
def freqz(call: Call) -> Any:
    """The response is the ratio of two that are linear."""
    call.require_plain_besides("b", "a")
    b, a = (np.atleast_1d(array_of(call[name])) for name in "ba")
    if call["plot"] or a.ndim > 1:
        raise call.refusal("takes Numbers with one denominator and no plot; leave those out")
    # With one coefficient in a, SciPy may choose the frequencies in another way.
    frequencies = call(b=model_of(b), a=model_of(a, 1))[0]
    above, below = (linear(lambda c: call(b=c, a=1, worN=frequencies)[1], c) for c in (b, a))
    return frequencies, above / below


@called
def trapezoid(call: Call) -> Any:
    rule = getattr(np, "trapezoid", None) or np.trapz  # type: ignore[attr-defined]
    y = array_of(call["y"])
    if call["x"] is None:
        return rule(y, axis=call["axis"]) * call["dx"]
    return rule(y, array_of(call["x"]), axis=call["axis"])
