"""The step for a function of values, from the fastest source that has it.

In order: the kernels' own, glibc's vector library, the C library, the inner loop of a NumPy
or SciPy ufunc, and a call into Python.
"""

import sys
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..._program.failure import NoRealForm
from ..._rules.values import VALUES, Loops, on_arrays
from ..._scipy import bare_ufunc
from ..recipes import NEED_FMA, RECIPES
from . import executor
from .kernel_set import ADDRESSES, HAS_FMA, LANES, NAME
from .steps import KERNELS, Operand, Steps

# The letter that the x86-64 vector ABI gives to each kernel set and width.
VECTOR_ABI = {("baseline", 2): "b", ("avx2", 4): "d", ("avx512", 8): "e"}
USABLE_RECIPES = [name for name in RECIPES if HAS_FMA or name not in NEED_FMA]


class Call(NamedTuple):
    kernel: str
    cost: int  # per point, in multiply-adds
    function: int = 0
    data: int = 0
    owner: Any = None  # what those two point to
    output: int = 0  # of a ufunc that has several


def add_call(
    steps: Steps, function: Any, out: Operand, *arguments: Operand, is_helper: bool = False
) -> None:
    """A helper is a value that f on floats does not compute, so SciPy must not complain of it."""
    number = 0
    if isinstance(function, str):
        call = _named(function, len(arguments))
        if is_helper and call.kernel == "call_loop" and VALUES[function].scipy:
            call = call._replace(kernel="call_helper_loop")
    elif not callable(function):  # a `ComplexLoop`
        call = _complex(function.name)
    else:
        call = _outside(function, "call_users_loop")
        if call.kernel == "call_users_loop":
            number = steps.users_ufuncs.setdefault(call.owner, len(steps.users_ufuncs))
    steps.keep_alive.append(call.owner)
    steps.add(
        call.kernel,
        out,
        *arguments[:3],
        function=call.function,
        data=call.data,
        constants=(number, arguments[3].row if arguments[3:] else -1, call.output),
        cost=call.cost,
    )


def asks_scipy(function: Any) -> bool:
    """Whether a function of values answers to `scipy.special.errstate`."""
    is_special = isinstance(function, str) and function in VALUES and VALUES[function].scipy
    return is_special and f"libm_{function}" not in ADDRESSES


@cache
def vector_library() -> Any:
    """Return libmvec, or None where there is none for this kernel set."""
    import ctypes
    import platform

    if sys.platform != "linux" or platform.machine() != "x86_64" or (NAME, LANES) not in VECTOR_ABI:
        return None
    try:
        return ctypes.CDLL("libmvec.so.1")
    except OSError:
        return None


@cache
def _named(name: str, arity: int) -> Call:
    if name in USABLE_RECIPES:
        return Call(f"value_{name}", 30)
    if name not in RECIPES and f"value_{name}" in KERNELS:
        return Call(f"value_{name}", 30 if name == "sqrt" else 1)
    if address := _vector_address(VALUES[name].c or "", arity):
        return Call("call_vector" if arity == 1 else "call_vector_binary", 60, address)
    if f"libm_{name}" in ADDRESSES:
        return Call("call_scalar", 300, ADDRESSES[f"libm_{name}"])
    function = on_arrays(name)
    return _picked(function) if isinstance(function, Loops) else _outside(function, "call_loop")


def _picked(loops: Loops) -> Call:
    """See `run_loop` in csrc/loops.pxi."""
    ufunc, found = loops.ufunc, loops.positions()
    if not found:
        return _outside(loops, "call_loop")
    whole = found["i"] + 1 if "i" in found else 0
    data = found.get("f", whole - 1) | whole << 8
    return Call("call_loop", 2000, id(ufunc), data, ufunc, loops.output)


def _complex(name: str) -> Call:
    function = bare_ufunc(on_arrays(name))
    loop = executor.float_loop(function, True) if isinstance(function, np.ufunc) else None
    if loop is None:
        raise NoRealForm
    return Call("call_complex_loop", 2000, id(function), loop, function)


def _outside(function: Any, loop_kernel: str) -> Call:
    function = bare_ufunc(function)
    loop = executor.float_loop(function) if isinstance(function, np.ufunc) else None
    if loop is None:
        return Call("call_python", 5000, id(function), owner=function)
    return Call(loop_kernel, 2000, id(function), loop, function)


def _vector_address(name: str, arity: int) -> int | None:
    import ctypes

    library = vector_library()
    if library is None or not name.isidentifier():
        return None
    symbol = getattr(library, f"_ZGV{VECTOR_ABI[NAME, LANES]}N{LANES}{'v' * arity}_{name}", None)
    return symbol and ctypes.cast(symbol, ctypes.c_void_p).value
