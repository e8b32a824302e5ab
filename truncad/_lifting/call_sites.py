"""Send the calls of a type, such as ``float(x)``, to its twin, and leave its name alone.

A name cannot be rebound to anything that passes for `float` in ``dtype is float``. So a function
gets a copy of its code, in which the instruction that loads the name for a call loads a constant.
The copy has the same length and the same stack, so its lines and handlers stay as they are.
"""

import dis
import sys
from collections.abc import Callable, Iterator
from types import CodeType, SimpleNamespace
from typing import Any, NamedTuple

# Each release changes the bytecode. On one that is not known here, these calls stay refused.
IS_SUPPORTED = sys.implementation.name == "cpython" and sys.version_info < (3, 15)
# From 3.11, the low bit of LOAD_GLOBAL's argument pushes the NULL that a call needs.
HAS_NULL, IS_NULL_FIRST = sys.version_info >= (3, 11), sys.version_info < (3, 13)
# From 3.12, the low bit of LOAD_ATTR's argument asks for a method.
ATTRIBUTE_SHIFT = int(sys.version_info >= (3, 12))
OP = dis.opmap
MAX_CONSTANTS = 1 << 16  # as many as one EXTENDED_ARG reaches


class Instruction(NamedTuple):
    name: str
    argument: int
    start: int  # with its EXTENDED_ARGs
    end: int  # with its inline caches


def redirected(
    code: CodeType, names: frozenset[str], twin_of: Callable[[str, str | None], Any]
) -> CodeType:
    """The code, or a copy whose calls of ``names`` go elsewhere, in its inner functions too.

    ``twin_of`` gets a global name and the attribute that is taken of it, and may return None.
    """
    constants = [
        redirected(x, names, twin_of) if type(x) is CodeType else x for x in code.co_consts
    ]
    is_changed = any(new is not old for new, old in zip(constants, code.co_consts))
    if names.isdisjoint(code.co_names) or not IS_SUPPORTED:
        return code.replace(co_consts=tuple(constants)) if is_changed else code
    text = bytearray(code.co_code)
    for load, attribute, after in _loads(code, names):
        twin = twin_of(code.co_names[load.argument >> HAS_NULL], attribute)
        has_index = len(constants) < MAX_CONSTANTS
        if twin is None or not has_index or not _is_called(code.co_code, load.start, after):
            continue
        patch = _loading(len(constants), with_null=HAS_NULL and bool(load.argument & 1))
        if (room := load.end - load.start - len(patch)) >= 0:
            text[load.start : load.end] = patch + bytes([OP["NOP"], 0]) * (room // 2)
            constants.append(_Holder(**{attribute: twin}) if attribute else twin)
            is_changed = True
    return code.replace(co_code=bytes(text), co_consts=tuple(constants)) if is_changed else code


class _Holder(SimpleNamespace):
    """Stands for the module in ``np.float64(x)``."""

    __hash__ = object.__hash__  # type: ignore[assignment]


def _loads(code: CodeType, names: frozenset[str]) -> Iterator[tuple[Instruction, str | None, int]]:
    """Each load of one of the names, or of a global's attribute of that name, and its end."""
    text = code.co_code
    operations, at = text[::2], -1
    while (at := operations.find(OP["LOAD_GLOBAL"], at + 1)) >= 0:
        start = at
        while operations[start - 1] == dis.EXTENDED_ARG:
            start -= 1
        load = _instruction_at(text, 2 * start)
        following = _instruction_at(text, load.end)
        if following.name in ("LOAD_ATTR", "LOAD_METHOD"):
            if (attribute := code.co_names[following.argument >> ATTRIBUTE_SHIFT]) in names:
                yield load, attribute, following.end
        elif code.co_names[load.argument >> HAS_NULL] in names:
            yield load, None, load.end


def _instruction_at(text: bytes, start: int) -> Instruction:
    at, argument = start, 0
    while text[at] == dis.EXTENDED_ARG:
        at, argument = at + 2, (argument | text[at + 1]) << 8
    end = at + 2
    while end < len(text) and text[end] == OP.get("CACHE"):
        end += 2
    return Instruction(dis.opname[text[at]], argument | text[at + 1], start, end)


def _is_called(text: bytes, at: int, loaded: int) -> bool:
    """Whether the value that is loaded from ``at`` to ``loaded`` is next used up by its call."""
    depth = 0
    while at < len(text):
        name, argument, _, end = _instruction_at(text, at)
        jumps = name in ("JUMP_FORWARD", "FOR_ITER")
        has_argument = OP[name] in getattr(dis, "hasarg", range(dis.HAVE_ARGUMENT, 256))
        depth += dis.stack_effect(OP[name], argument if has_argument else None, jump=jumps)
        if end > loaded and depth <= 1 and "JUMP" not in name:
            return depth == 1 and name.startswith("CALL") and "INTRINSIC" not in name
        if name.startswith(("RETURN", "RAISE", "RERAISE", "JUMP_ABSOLUTE", "JUMP_BACKWARD")):
            break
        at = end + 2 * argument * jumps
    return False


def _loading(index: int, *, with_null: bool) -> bytes:
    load = [dis.EXTENDED_ARG, index >> 8] * (index > 255) + [OP["LOAD_CONST"], index & 255]
    null = [OP["PUSH_NULL"], 0] if with_null else []
    return bytes(null + load if IS_NULL_FIRST else load + null)
