"""The twin of sympy.lambdify."""

from typing import Any

from .patches import PATCHES
from .twin import Function


def lambdified(original: Function, /, *arguments: Any, **options: Any) -> Any:
    """The function has globals of its own, which no argument of `lifted` could have named."""
    function = original(*arguments, **options)
    PATCHES.adopt(function)
    return function
