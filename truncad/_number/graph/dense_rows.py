"""The coefficients of a graph's elements, for Numbers that go on densely without it."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from .nodes import Floats, Ids
from .sweeps import Graph


class DenseRows:
    """In the algebra of all the graph's variables, at order 1 or 2."""

    def __init__(self, graph: Graph, order: int) -> None:
        self.graph, self.lock = graph, threading.RLock()
        count = graph.count
        self._pairs = np.triu_indices(count if order > 1 else 0)
        self._table = np.zeros((count + 1, count + len(self._pairs[0])))
        np.fill_diagonal(self._table[1:], 1)
        self._nodes_done = 0
        # By the array that owns some ids: that array, its rows, and where they have their values.
        self._shared: dict[int, tuple[Ids, Floats, Any]] = {}

    def of(self, values: Floats, ids: Ids) -> Floats:
        """New rows, in C order."""
        changes = self._complete_table()[ids]
        rows = np.empty((1 + changes.shape[-1], *ids.shape), values.dtype)
        rows[0], rows[1:] = values, np.moveaxis(changes, -1, 0)
        return rows

    def in_place_of(self, values: Floats, release_ids: Callable[[], Ids]) -> Floats:
        """The rows for a Number, which lets go of its ids so that their other holders show."""
        ids = release_ids()
        own, owner = ids.copy(), weakref.ref(_owner_of(ids))
        if not values.size or not values.ndim:
            return self.of(values, own)
        is_whole = ids.size == _owner_of(ids).size
        if is_whole and values.flags.c_contiguous and values.flags.writeable:
            # Rows with no view have room to grow, as for complex values.
            place = ids.ctypes.data
            del ids
            if (shared := owner()) is None:
                return self.of(values, own)
            assert shared.ctypes.data == place
            ids = shared.ravel("K").reshape(own.shape)
        return self._view_of(values, ids)

    def _view_of(self, values: Floats, ids: Ids) -> Floats:
        """Rows that share memory wherever the ids do."""
        owner = _owner_of(ids)
        if id(owner) not in self._shared:
            flat = owner.ravel("K")
            has_value = np.zeros(flat.size, bool)
            self._shared[id(owner)] = owner, self.of(np.zeros(flat.size), flat), has_value
        _, rows, has_value = self._shared[id(owner)]
        start = (ids.ctypes.data - owner.ctypes.data) // ids.itemsize
        steps = [stride // ids.itemsize for stride in ids.strides]
        shape, strides = (len(rows), *ids.shape), [rows.strides[0], *(8 * step for step in steps)]
        view: Floats = np.ndarray(shape, float, rows, 8 * start, strides)
        # Another view may have been written to since.
        is_known: Any = np.ndarray(ids.shape, bool, has_value, start, steps)
        np.copyto(view[0], values, where=~is_known)
        is_known[...] = True
        view.flags.writeable = values.flags.writeable
        return view

    def _complete_table(self) -> Floats:
        graph, (i, j) = self.graph, self._pairs
        if (missing := graph.size - len(self._table)) > 0:
            self._table = np.pad(self._table, [(0, missing + graph.size // 8), (0, 0)])
        table, nodes = self._table, graph.nodes[self._nodes_done :]
        self._nodes_done += len(nodes)
        is_mixed = i != j
        with np.errstate(all="ignore"):
            for node in nodes:
                table[node.span] = node.forward(table)
                for first, second, weights in node.bends():
                    a, b = table[first, : graph.count], table[second, : graph.count]
                    products = a[:, i] * b[:, j] + is_mixed * (a[:, j] * b[:, i])
                    table[node.span, graph.count :] += weights[:, None] * products
        return table


def _owner_of(array: Any) -> Ids:
    while getattr(array, "base", None) is not None:
        array = array.base
    owner: Ids = array
    return owner
