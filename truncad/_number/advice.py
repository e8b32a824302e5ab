"""Where a refusal arose, and the remedy that fits there.

A user can rewrite their own line. An installed package needs `lifted`, and if it is lifted
already, then what refused is compiled.
"""

import sys
from collections.abc import Iterator
from types import FrameType
from typing import NamedTuple

import numpy as np

from .callees import STORE, callee
from .frames import INNER_PACKAGES, caller, package_running
from .lifted_code import is_lifted

CONVERSIONS = "float", "int", "complex", "map"
NUMPY_NAMES = {"atan2": "arctan2", "pow": "power"} | {
    f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
}
# Beyond a frame of these lies the caller of the driver, and no part of f.
DRIVING = "truncad._drivers.", "truncad._compile.tracing", "_pytest."
PRIMITIVE = (
    "wrap the routine, or one that calls it, in ta.primitive(function, derivative), or pass it "
    "x.value if its derivatives do not matter"
)


def is_installed(frame: FrameType) -> bool:
    file = str(frame.f_globals.get("__file__", ""))
    return "site-packages" in file or "dist-packages" in file


class Site(NamedTuple):
    """An instruction in a user's code or a library's."""

    frame: FrameType
    line: int
    offset: int

    def __str__(self) -> str:
        code = self.frame.f_code
        return f"{code.co_filename}:{self.line}, in {code.co_name}"

    @property
    def called(self) -> str | None:
        name = callee(self.frame, self.offset)
        return None if name and name.startswith("truncad.") else name  # a driver is not at fault

    @property
    def is_own(self) -> bool:
        """Whether the remedy is to rewrite the line."""
        return not is_installed(self.frame) and not is_lifted(self.frame)

    def remedy(self) -> str:
        called = self.called or ""
        if is_lifted(self.frame):
            return _past_lifting(called)
        block = f"`with ta.lifted({', '.join(self._targets())}):`"
        if is_installed(self.frame):
            return f"Differentiate or compile within {block}"
        if rewriting := _rewriting(called):
            return f"{rewriting}; or leave the code as it is, and work within {block}"
        if called.startswith("scipy."):
            return f"Work within {block}, which has twins of many of SciPy's routines"
        return f"If that is compiled code, {PRIMITIVE}"

    def _targets(self) -> list[str]:
        """All installed packages between the site and the user's code, since each may refuse."""
        if not is_installed(self.frame):
            return [_target_for(self.frame)]
        packages, outermost = [], self.frame
        for frame in _outwards(self.frame):
            if not is_installed(frame):
                # Only its own name for one of SciPy's functions leads to the twin.
                is_direct = package_running(outermost) == "scipy" and not is_lifted(frame)
                packages += [_target_for(frame)] * is_direct
                break
            packages.insert(0, f'"{package_running(outermost := frame)}"')
        return list(dict.fromkeys(packages))


def _outwards(start: FrameType) -> Iterator[FrameType]:
    frame: FrameType | None = start
    while frame and not frame.f_globals.get("__name__", "").startswith(DRIVING):
        if package_running(frame) not in INNER_PACKAGES:
            yield frame
        frame = frame.f_back


def _target_for(frame: FrameType) -> str:
    names, function = frame.f_globals, frame.f_code.co_name
    module = sys.modules.get(package := package_running(frame))
    if package != "__main__" and hasattr(module, "__path__"):
        return f'"{package}"'
    if package == "__main__" or module is None:
        return function if function.isidentifier() and function[0] != "_" else "f"
    return f'"{names["__name__"]}"'


def _rewriting(called: str) -> str | None:
    module, _, name = called.rpartition(".")
    if module in ("math", "cmath"):
        if hasattr(np, ours := NUMPY_NAMES.get(name, name)):
            return "Write np.sin for math.sin" + f", and here np.{ours}" * (ours != "sin")
        return f"Write {name} from NumPy's or ta.special's functions"
    if called == STORE:
        return "Make the array with np.zeros_like(x), or gather its entries with np.stack"
    if called in CONVERSIONS or called == "numpy.float64":
        return f"Leave out {called}(), or take x.value to drop them on purpose"
    if called.startswith("numpy.") or name == "astype":
        return "Leave out dtype=float, and make arrays with np.zeros_like(x) or np.stack"
    if not called:
        return "Write np.sin(x) for math.sin(x), leave out float(), or take x.value"
    return None


def _past_lifting(called: str) -> str:
    if called in (STORE, "") or called.startswith("numpy."):
        return (
            "The code is lifted already, but an array that it makes without a Number at hand "
            f"holds only floats; {PRIMITIVE}"
        )
    if called in CONVERSIONS or called.startswith(("math.", "cmath.")):
        return (
            "Its module is lifted, but not this call; define the function before the block and "
            f"pass it to ta.lifted, or {PRIMITIVE}"
        )
    return f"The code is lifted already, but this routine is compiled and has no twin; {PRIMITIVE}"


def site() -> Site:
    """That of the code which is running."""
    frame = caller()
    return Site(frame, frame.f_lineno, frame.f_lasti)


def site_of(error: BaseException) -> Site | None:
    """Where the error was raised. Cython adds frames that have no code to read."""
    found, step = None, error.__traceback__
    while step:
        frame = step.tb_frame
        is_cython = str(frame.f_globals.get("__file__")).endswith((".so", ".pyd"))
        if package_running(frame) not in INNER_PACKAGES and not is_cython:
            found = Site(frame, step.tb_lineno, step.tb_lasti)
        step = step.tb_next
    return found


def no_float() -> str:
    where = site()
    return (
        f"a plain number or a float array would drop the derivatives, and "
        f"{where.called or 'the code'} asks for one at {where}. {where.remedy()}"
    )


def placed(message: str) -> str:
    """Add the line to a refusal, and replace advice to rewrite a line that is not the user's."""
    where = site()
    if f" at {where}" in message:
        return message
    if "would drop" in message and not where.is_own:
        return f"{message.partition(';')[0]}, at {where}. {where.remedy()}"
    return f"{message} (called at {where})" if "no rule" in message else message
