"""The twins of `math` and `cmath`. At a single point they raise what their originals raise."""

import dis
import math
from collections.abc import Iterable
from functools import lru_cache, partial, reduce
from types import CodeType, FrameType
from typing import Any

import numpy as np

from .._number.apply import apply
from .._number.frames import caller, package_running
from .._number.operands import value_of
from .._number.recorded import holds_recorded
from .._number.recorded_access import require
from .._rules import RULES
from .twin import Function, Twin, always, holds_lifted

# Added to any number, it changes no sign of a zero.
COMPLEX_ZERO = complex(-0.0, -0.0)


def _rule(name: str) -> Function:
    return partial(apply, RULES[name])


def _checked(compute: Function, original: Function, /, *arguments: Any, **options: Any) -> Any:
    """Library code catches these errors. In an array, a bad point gets NaN or inf instead."""
    if any(np.ndim(x) for x in arguments):
        return compute(*arguments, **options)
    if not holds_recorded(arguments):
        original(*(value_of(x).item() for x in arguments), **options)
        return compute(*arguments, **options)
    result = compute(*arguments, **options)
    if original.__name__ in CAN_FAIL:
        _record_errors(original.__name__, result, arguments)
    return result


def _record_errors(name: str, result: Any, arguments: tuple[Any, ...]) -> None:
    """Branch as C's library does: on NaN from numbers, or on inf from finite ones."""
    is_fine = np.isfinite(result)
    for x in arguments:
        is_fine = is_fine | np.isnan(x) | (np.isinf(x) & np.isinf(result))
    overflow, domain = OverflowError("math range error"), ValueError("math domain error")
    if not _may_be_caught():
        require(is_fine, overflow if name in OVERFLOWING else domain)
    elif not is_fine:
        is_large = name in OVERFLOWING or (name in ("pow", "gamma") and arguments[0] * result > 0)
        raise overflow if is_large else domain


def _may_be_caught() -> bool:
    """Whether some part of f is within a ``try`` now."""
    frame: FrameType | None = caller()
    while frame and not frame.f_globals.get("__name__", "").startswith("truncad._compile"):
        if package_running(frame) != "truncad" and _is_guarded(frame.f_code, frame.f_lasti):
            return True
        frame = frame.f_back
    return False


@lru_cache(maxsize=4096)
def _is_guarded(code: CodeType, offset: int) -> bool:
    steps = dis.Bytecode(code)
    if (entries := getattr(steps, "exception_entries", None)) is None:  # Python 3.10
        return any(x.opname.startswith("SETUP_") and x.offset < offset < x.argval for x in steps)
    handler = next((entry.target for entry in entries if entry.start <= offset < entry.end), None)
    if handler is None:
        return False
    # Some handlers only tidy up and raise again, as those of comprehensions do from Python 3.12.
    return dis.opname[code.co_code[handler]] == "PUSH_EXC_INFO" or _is_guarded(code, handler)


def _log(x: Any, base: Any = None) -> Any:
    return np.log(x) if base is None else np.log(x) / np.log(base)


def _hypot(*lengths: Any) -> Any:
    return reduce(np.hypot, lengths[1:], abs(lengths[0]))


def _dist(p: Any, q: Any) -> Any:
    return _hypot(*(a - b for a, b in zip(p, q, strict=True)))


def _whole(compute: Function, x: Any) -> Any:
    """An int, as a count or an index needs, where there is a value to make one of."""
    return compute(x) if x.ndim or holds_recorded(x) else int(value_of(compute(x)).item())


def _frexp(x: Any) -> Any:
    if holds_recorded(x):
        return NotImplemented
    exponent = np.frexp(value_of(x).astype(float))[1]
    return np.ldexp(x, -exponent), exponent if x.ndim else int(exponent)


def _isclose(a: Any, b: Any, *, rel_tol: float = 1e-9, abs_tol: float = 0.0) -> Any:
    allowed = np.maximum(rel_tol * np.maximum(abs(a), abs(b)), abs_tol)
    return (a == b) | ((abs(a - b) <= allowed) & np.isfinite(a - b))


def _fsum(original: Function, terms: Iterable[Any], /) -> Any:
    """The value is the original's exact sum."""
    terms = list(terms)
    if not holds_lifted(terms):
        return original(terms)
    total: Any = sum(terms)
    if total.ndim or holds_recorded(total):
        return total
    exact = original(value_of(x).item() for x in terms)
    return total - total.value + exact if math.isfinite(exact) else total


def _on_complex(compute: Function, z: Any, *others: Any) -> Any:
    return compute(z + COMPLEX_ZERO, *(x + COMPLEX_ZERO for x in others))


def _phase(z: Any) -> Any:
    return np.arctan2(z.imag, z.real)


_INVERSE = {f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")}
_SHARED: dict[str, Function] = {
    **{name: _rule(name) for name in ("exp", "log10", "sqrt", "sin", "cos", "tan")},
    **{name: _rule(name) for name in ("sinh", "cosh", "tanh")},
    **{name: _rule(ours) for name, ours in _INVERSE.items()},
    "log": _log,
}
_TESTS: dict[str, Function] = {
    "isnan": np.isnan,
    "isinf": np.isinf,
    "isfinite": np.isfinite,
    "isclose": _isclose,
}
_REAL: dict[str, Function] = {
    **{name: _rule(name) for name in ("exp2", "expm1", "log2", "log1p", "cbrt", "copysign")},
    **{name: _rule(name) for name in ("erf", "erfc", "gamma", "fmod")},
    **{name: partial(_whole, _rule(name)) for name in ("floor", "ceil", "trunc")},
    "atan2": _rule("arctan2"),
    "degrees": _rule("rad2deg"),
    "fabs": _rule("absolute"),
    "fma": lambda x, y, z: x * y + z,
    "frexp": _frexp,
    "hypot": _hypot,
    "ldexp": np.ldexp,
    "lgamma": _rule("gammaln"),
    "modf": np.modf,
    "pow": _rule("power"),
    "radians": _rule("deg2rad"),
    "remainder": lambda x, y: x - np.rint(x / y) * y,
}
_COMPLEX: dict[str, Function] = {
    **{name: partial(_on_complex, compute) for name, compute in _SHARED.items()},
    "phase": _phase,
    "polar": lambda z: (abs(z), _phase(z)),
    "rect": lambda r, angle: r * np.cos(angle) + 1j * (r * np.sin(angle)),
}
OVERFLOWING = {"exp", "exp2", "expm1", "sinh", "cosh", "ldexp"}
CAN_FAIL = {
    *("sqrt", "log", "log2", "log10", "log1p", "asin", "acos", "acosh", "atanh"),
    *("lgamma", "fmod", "remainder", "pow", "gamma", *OVERFLOWING),
}

ROWS = [
    *(
        Twin(f"{module}.{name}", partial(_checked, compute), takes_original=True)
        for module, functions in [("math", _SHARED | _REAL), ("cmath", _COMPLEX)]
        for name, compute in (functions | _TESTS).items()
    ),
    Twin("math.dist", _dist),
    Twin("math.fsum", _fsum, always, takes_original=True),
]
