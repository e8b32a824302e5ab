"""One formula, ready to run on points of which some arguments or constants are complex."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._backends.choice import Choice
from .._program.expansion import Listing
from .._program.failure import Failed, NoRealForm
from .._program.pairs import MAX_OPERATIONS
from .complex_lowering import expanded, gives_complex
from .formula import Formula
from .request import Variables
from .slabs import fill_by_slabs, fill_converted

Array = NDArray[Any]
# The rows of the result at some points, one operation at a time.
Replay = Callable[[list[Array]], Array]


class ComplexExecutable:
    """``kinds`` say which inputs are complex. Raises `NoRealForm`."""

    def __init__(
        self, formula: Formula, variables: Variables, kinds: tuple[bool, ...], backend: str
    ) -> None:
        algebra, self.kinds, self._readout = variables.algebra, kinds, variables.readout
        self.rows = (len(self._readout.factors), *formula.structure)
        self._dimension = algebra.dimension
        least = math.prod(self.rows) + algebra.is_truncated * algebra.product_count
        if 2 * least > MAX_OPERATIONS:
            raise NoRealForm
        self.dtype = np.dtype(complex if gives_complex(formula, variables, kinds) else float)
        self.choice = Choice(Listing(partial(expanded, formula, variables, kinds)), backend)
        self._at_point = self.choice.point_program().at_point

    def at_point(self, arguments: Sequence[complex]) -> Array | None:
        """The short way for single numbers, or None if the point is rare."""
        if not self._readout.is_scaling:
            return None
        parts: list[float] = []
        for x, is_complex in zip(arguments, self.kinds):
            parts += (x.real, x.imag) if is_complex else (x,)  # type: ignore[arg-type]
        found = self._at_point(tuple(parts))
        if found is None or found[-1]:
            return None
        return found[:-1].view(self.dtype).reshape(self.rows)

    def run(
        self,
        arrays: list[Array],
        shape: tuple[int, ...],
        out: Array,
        threads: int | None,
        replay: Replay,
    ) -> None:
        """``arrays`` are the arguments and the captured arrays, of any numeric dtype."""
        fill_converted(
            partial(self._fill, threads, replay),
            arrays,
            shape,
            out,
            dtypes=[*(np.dtype(complex if kind else float) for kind in self.kinds), self.dtype],
            rows=math.prod(self.rows),
            has_temporaries=not self._readout.is_scaling,
        )

    def _fill(
        self,
        threads: int | None,
        replay: Replay,
        arrays: list[Array],
        shape: tuple[int, ...],
        out: Array,
    ) -> None:
        inputs: list[Array] = []
        for x, is_complex in zip(arrays, self.kinds):
            inputs += (x.real[None], x.imag[None]) if is_complex else (x[None],)
        doubt, rows = np.empty(shape), out
        if not self._readout.is_scaling:
            rows = np.empty((self._dimension, *out.shape[1:]), self.dtype)
        self.choice.run(inputs, shape, [rows, doubt], threads)
        is_rare = doubt != 0
        if rows is not out:
            rows[..., is_rare] = 0
            out[...] = self._readout.read(rows)
        if not is_rare.any():
            return
        rare = [np.broadcast_to(x, shape)[is_rare] for x in arrays]
        redone = np.empty(self.rows + rare[0].shape, self.dtype)
        try:
            fill_by_slabs(replay, rare, rare[0].shape, math.prod(self.rows), lambda _: redone)
        except Failed as failed:
            raise Failed(int(np.flatnonzero(is_rare)[failed.point]), failed.status) from None
        out[..., is_rare] = redone
