"""One call of a SciPy function, with its arguments by name, whatever this version's signature."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

from ..._number.doubts import refusal
from ..twin import Function, holds_lifted, lifted_in, twins_caller
from .arrays import without_constants

_signature = cache(inspect.signature)


class Call:
    def __init__(
        self, original: Function, arguments: tuple[Any, ...], options: dict[str, Any]
    ) -> None:
        self.original, self._signature = original, _signature(original)
        self._given = self._signature.bind(*arguments, **options).arguments

    @property
    def name(self) -> str:
        """Such as scipy.signal.lfilter."""
        parts = [*self.original.__module__.split("."), *self.original.__qualname__.split(".")]
        return ".".join(part for part in parts if not part.startswith("_"))

    def __getitem__(self, name: str) -> Any:
        """The argument or its default; None if this version has no such parameter."""
        if name in self._given:
            return self._given[name]
        parameter = self._signature.parameters.get(name)
        if parameter is None:
            return None
        return {} if parameter.kind is parameter.VAR_KEYWORD else parameter.default

    def __setitem__(self, name: str, value: object) -> None:
        self._given[name] = value

    def takes(self, name: str) -> bool:
        return name in self._signature.parameters

    def __call__(self, /, **changes: object) -> Any:
        """Call the original, with some arguments replaced."""
        bound = inspect.BoundArguments(self._signature, {**self._given, **changes})  # type: ignore[arg-type]
        return self.original(*bound.args, **bound.kwargs)

    def lifted_besides(self, *names: str) -> list[str]:
        """The other arguments that have derivatives. Numbers that have none become floats."""
        for name in self._given.keys() - names:
            self[name] = without_constants(self[name]) if holds_lifted(self[name]) else self[name]
        return [name for name, x in self._given.items() if name not in names and holds_lifted(x)]

    def require_plain_besides(self, *names: str) -> None:
        if others := self.lifted_besides(*names):
            known = [name for name in names if self.takes(name) and name != "self"]
            raise self.refusal(
                f"has derivatives in {', '.join(known)}, but not in {others[0]}; pass a plain "
                f"{others[0]}, or write the step in NumPy"
            )

    def refusal(self, reason: str) -> TypeError:
        return refusal(f"{self.name} {reason}", *lifted_in(self._given))


def called(twin: Callable[[Call], Any]) -> Function:
    """Make a function of a `Call` into the twin of a row with ``takes_original``."""
    return lambda original, /, *arguments, **options: twin(Call(original, arguments, options))


@called
def unsupported(call: Call) -> Any:
    """For a routine whose own error would not say what is wrong."""
    raise call.refusal(
        "is compiled and has no derivatives; write that step in NumPy, or solve with ta.root"
    )


def lapack(*given: object, **_: object) -> Any:
    """SciPy asks for a routine of BLAS or LAPACK that fits the arrays."""
    raise refusal(
        f"{twins_caller().f_code.co_name} calls BLAS or LAPACK, which have no derivatives; write "
        "that step with np.linalg or ta.linalg",
        *lifted_in(given),
    )
