"""The twins of NumPy's array constructors, which ask no Number by themselves."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np

from .._number import Number
from .._number.operands import operand
from .._number.recorded import holds_recorded
from .._number.recorded_access import constant_beside, is_mask, recorded_array
from .._number.scalars import NotNumeric
from .._number.stand_in import is_recorded
from .nearby import in_callers_variables
from .scipy_twins.rows import VENDORED
from .twin import LIFTED, Function, Twin, always, holds_lifted
from .type_twins import is_complex


def as_array(x: Any) -> Any:
    """What holds Numbers, as one Number. What holds recorded values, as a recorded array."""
    if is_recorded(x):
        return x
    if not isinstance(x, (Number, np.ndarray)):
        np.array(_shapes(x))  # raises if they are ragged, where `operand` would broadcast
    array = operand(x)
    if isinstance(array, Number):
        return array
    if not array.ndim:
        return array[()]
    return recorded_array(array)


def _shapes(x: Any) -> Any:
    if isinstance(x, (list, tuple)):
        return [_shapes(item) for item in x]
    return np.empty(np.shape(x), bool)


def _converted(x: Any, dtype: Any, copy: object, order: Any = None, ndmin: int = 0) -> Any:
    kind = "" if dtype is None else np.dtype(dtype).kind
    if kind not in ("", "f", "c", "b") or isinstance(x, dict):
        return NotImplemented
    try:
        array = as_array(x)
    except NotNumeric:
        return NotImplemented
    if kind == "b":
        return array != 0
    if kind == "c" and not is_complex(array):
        array = array + 0j
    elif kind == "f" and is_complex(array):
        return NotImplemented
    elif kind == "f" and holds_recorded(array):
        array = array.astype(float) if is_mask(array) else array
    if array is x and getattr(copy, "value", copy) == 1:  # as is np._CopyMode.ALWAYS
        array = array.copy(order or "K")
    if array.ndim < ndmin:
        array = array.reshape((1,) * (ndmin - array.ndim) + array.shape)
    return array


def _array(
    object: Any, dtype: Any = None, *, copy: Any = True, order: Any = "K", ndmin: int = 0, **_: Any
) -> Any:
    return _converted(object, dtype, copy, order, ndmin)


def _asarray(a: Any, dtype: Any = None, order: Any = None, *, copy: Any = None, **_: Any) -> Any:
    return _converted(a, dtype, copy, order)


def _contiguous(a: Any, dtype: Any = None, **_: Any) -> Any:
    return _converted(a, dtype, False, ndmin=1)


def _require(a: Any, dtype: Any = None, requirements: Any = None, **_: Any) -> Any:
    return _converted(a, dtype, not {"O", "OWNDATA"}.isdisjoint(requirements or ()))


def _finite(a: Any, dtype: Any = None, order: Any = None) -> Any:
    array = _converted(a, dtype, False)
    if array is not NotImplemented and not np.all(np.isfinite(array)):
        raise ValueError("array must not contain infs or NaNs")
    return array


def _fromiter(original: Function, iter: Iterable[Any], dtype: Any, count: int = -1) -> Any:
    if np.dtype(dtype).kind not in "fc":
        return NotImplemented
    items = list(iter if count < 0 else islice(iter, count))
    if not holds_lifted(items) or len(items) < count:
        return original(items, dtype, count)
    return _converted(items, dtype, False)


def _isscalar(element: Any) -> Any:
    return issubclass(type(element), LIFTED) and not element.ndim


def _at_least(original: Function, /, *arrays: Any) -> Any:
    """These ask a Number by themselves, but not one in a list."""
    return original(*(as_array(x) if holds_lifted(x) else x for x in arrays))


def _result_type(*given: Any) -> Any:
    return np.result_type(
        *(
            (complex if is_complex(x) else float) if issubclass(type(x), LIFTED) else x
            for x in given
        )
    )


def _blank(original: Function, /, *arguments: Any, **options: Any) -> Any:
    """Floats cannot become a Number later, so code that has one at hand gets one from the start."""
    array = original(*arguments, **options)
    if type(array) is not np.ndarray or array.dtype not in (float, complex):
        return array
    if (like := in_callers_variables()) is None:
        return array
    if original.__name__.startswith("empty"):
        array.fill(0)
    return _constant(array, like)


def _constant(array: Any, like: Any) -> Any:
    if holds_recorded(like):
        return constant_beside(like, array)
    result = np.zeros_like(like, array.dtype, shape=array.shape)
    if array.ndim and not array.any():
        return result
    return result + array


def _full(
    original: Function, shape: Any, fill_value: Any, dtype: Any = None, *rest: Any, **options: Any
) -> Any:
    if not holds_lifted(fill_value):
        return _blank(original, shape, fill_value, dtype, *rest, **options)
    if original is np.full_like:
        shape = np.shape(shape) if options.get("shape") is None else options["shape"]
    if (fill := _converted(fill_value, dtype, False)) is NotImplemented:
        return fill
    if np.empty(shape, bool).ndim == fill.ndim == 0:
        return fill.copy()
    return np.broadcast_to(as_array([fill])[:1].reshape(fill.shape), shape).copy()


def _vectorized(self: Any, /, *arguments: Any, **options: Any) -> Any:
    """``np.vectorize.__call__``, which would store the results as floats."""
    if self.signature:
        return NotImplemented
    given: dict[Any, Any] = dict([*enumerate(arguments), *options.items()])
    arrays = {
        key: as_array(x) if holds_lifted(x) else np.asarray(x)
        for key, x in given.items()
        if key not in self.excluded
    }
    shape = np.broadcast_shapes(*(x.shape for x in arrays.values()))

    def at(index: tuple[int, ...]) -> Any:
        own = given | {key: _element(x, shape, index) for key, x in arrays.items()}
        positional = [own.pop(i) for i in range(len(arguments))]
        return self.pyfunc(*positional, **own)

    def joined(results: list[Any]) -> Any:
        if not holds_lifted(results):
            return np.array(results).reshape(shape)
        return as_array(results).reshape(shape) if shape else results[0]

    results = [at(index) for index in np.ndindex(shape)]
    if results and isinstance(results[0], tuple):
        return tuple(joined(list(each)) for each in zip(*results))
    return joined(results)


def _element(x: Any, shape: tuple[int, ...], index: tuple[int, ...]) -> Any:
    element = np.broadcast_to(x, shape)[index] if x.ndim else x
    return element.item() if isinstance(element, (np.ndarray, np.generic)) else element


_BLANKS = "zeros", "ones", "empty", "zeros_like", "ones_like", "empty_like", "eye", "identity"
# SciPy's array namespace wraps NumPy's constructors in functions of its own.
_HOMES = "numpy", *(f"scipy.{home}.array_api_compat.numpy" for home in VENDORED)
ROWS = [
    Twin("numpy.array", _array),
    Twin("numpy.asarray", _asarray),
    Twin("numpy.asanyarray", _asarray),
    Twin("numpy.asfarray", _asarray),
    Twin("numpy.ascontiguousarray", _contiguous),
    Twin("numpy.asfortranarray", _contiguous),
    Twin("numpy.asarray_chkfinite", _finite),
    Twin("numpy.require", _require),
    Twin("numpy.fromiter", _fromiter, always, takes_original=True),
    *(Twin(f"numpy.atleast_{count}d", _at_least, takes_original=True) for count in (1, 2, 3)),
    Twin("numpy.result_type", _result_type),
    Twin("numpy.isscalar", _isscalar),
    Twin("numpy.vectorize.__call__", _vectorized),
    *(
        Twin(f"{at}.{name}", _blank, always, takes_original=True)
        for at in _HOMES
        for name in _BLANKS
    ),
    *(Twin(f"numpy.{name}", _full, always, takes_original=True) for name in ("full", "full_like")),
]
