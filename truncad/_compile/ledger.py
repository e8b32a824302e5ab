"""The entries that recording has made, each only once, however many paths compute it."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from .._rules import PREDICATES
from .formula import Entry

# With a signature, one call such as a product of matrices can make very many entries.
MAX_MODEL_ENTRIES = 200_000
# Further arguments share the bits of these, which keeps the masks short.
ARGUMENT_BITS = 1024


class TooLarge(BaseException):
    """No handler in f may catch this and go on."""


class Ledger:
    def __init__(self, limit: float = math.inf) -> None:
        self.entries: list[Entry] = []
        self.arguments: list[int] = []  # for each entry, as bits, those whose derivatives it has
        self.touched: list[int] = []  # in order, since whoever reads this last emptied it
        self._indices: dict[Hashable, int] = {}
        self._limit = limit

    def index(self, op: str, operands: tuple[int, ...], payload: Any = None) -> int:
        key = op, operands, payload
        index = self._indices.get(key)
        if index is None:
            index = self._append(key, Entry(op, operands, payload))
        self.touched.append(index)
        return index

    def constant(self, x: Any) -> int:
        if isinstance(x, np.generic) or (isinstance(x, np.ndarray) and not x.ndim):
            x = x.item()
        index = self._indices.get(key := key_of(x))
        if index is None:
            index = self._append(key, Entry("constant", (), x.copy() if np.ndim(x) else x))
        return index

    def lift_limit(self) -> None:
        self._limit = math.inf

    def _append(self, key: Hashable, entry: Entry) -> int:
        index = len(self.entries)
        if index >= self._limit:
            raise TooLarge
        bits = 1 << (entry.payload % ARGUMENT_BITS) if entry.op == "argument" else 0
        if entry.op not in PREDICATES and entry.op != "value":
            for operand in entry.operands:
                bits |= self.arguments[operand]
        self._indices[key] = index
        self.entries.append(entry)
        self.arguments.append(bits)
        return index


def key_of(x: Any) -> Hashable:
    """Equal for numbers, or arrays of them, that no operation tells apart."""
    if not isinstance(x, np.ndarray):
        return x.__class__, (x if x and x == x else str(x))  # as text, 0.0 and -0.0 differ
    import hashlib

    if x.dtype.kind == "O":
        return x.shape, tuple(map(key_of, x.flat))
    return x.dtype, x.shape, hashlib.sha1(np.ascontiguousarray(x).data).digest()
