"""The table of NumPy functions that have a rule, and the options that they all share."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ..number import Number
from ..operands import is_recorded, operand
from ..scalars import is_complex

Handler = TypeVar("Handler", bound=Callable[..., Any])

HANDLERS: dict[Any, Callable[..., Any]] = {}
# Those that work point by point, and so under `compile`.
ELEMENTWISE: set[Any] = set()


def find(names: str) -> list[Any]:
    """The functions of these names, such as "sum linalg.det", that this NumPy has."""
    found = []
    for name in names.split():
        owner: Any = np
        for part in name.split("."):
            owner = getattr(owner, part, None)
        found.append(owner)
    return [function for function in found if function is not None]


def handles(names: str, *, elementwise: bool = False) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        for function in find(names):
            HANDLERS[function] = handler
            if elementwise:
                ELEMENTWISE.add(function)
        return handler

    return register


def handle_each(names: str, handler: Callable[..., Any], *leading: Any) -> None:
    """Register a handler that is called with ``leading``, NumPy's function and its arguments."""
    for function in find(names):
        HANDLERS[function] = partial(handler, *leading, function)


def check_dtype(dtype: Any) -> None:
    if dtype is not None and np.dtype(dtype).kind not in "fcO":
        raise TypeError(f"dtype={np.dtype(dtype)} would drop the derivatives; leave it out")


def in_dtype(x: Any, dtype: Any) -> Any:
    """An argument, or a list of them, for a call that computes in ``dtype``."""
    check_dtype(dtype)
    if dtype is None or np.dtype(dtype).kind == "O":
        return x
    if type(x) in (list, tuple):
        return type(x)(in_dtype(item, dtype) for item in x)
    if np.dtype(dtype).kind == "c":
        if isinstance(x, Number) and x._scalar_type().kind == "O":
            return x + 0j
        return x.astype(complex, copy=False) if isinstance(x, Number) or is_recorded(x) else x
    if isinstance(x, Number) and x._scalar_type().kind != "f":
        has_imaginary = is_complex(x._stored)
    else:
        has_imaginary = isinstance(x, (complex, np.ndarray)) and np.iscomplexobj(x)
    if has_imaginary:
        raise TypeError(f"dtype={np.dtype(dtype)} would drop the imaginary parts; take .real first")
    return x


def deliver(result: Any, out: Any, where: Any = True) -> Any:
    """Return a result, through ``out`` if there is one."""
    if out is None:
        return result
    if is_recorded(out):
        raise TypeError("compile cannot record out=; assign the result to a name instead")
    has_derivatives = getattr(result, "dtype", None) == np.dtype(object)
    if has_derivatives and getattr(out, "dtype", None) != np.dtype(object):
        raise TypeError(
            "a float array as out=, or on the left of +=, would drop the derivatives; "
            "write a = a + x, or make the array with np.zeros_like(x)"
        )
    if isinstance(out, Number) and np.iscomplexobj(result) and not np.iscomplexobj(out):
        raise TypeError("a real array as out= would drop the imaginary parts; take .real first")
    if where is not True:
        result = np.where(where, result, operand(out))
    if np.broadcast_shapes(np.shape(result), out.shape) != out.shape:
        raise ValueError(f"out has shape {out.shape}, but the result has shape {np.shape(result)}")
    out[...] = result if isinstance(out, Number) else np.asarray(result)
    return out
