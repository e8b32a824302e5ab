"""The Jacobian of a residual, in the cheapest form that holds it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._drivers.univariate import taylor
from .._number import Number
from .._number.containers import Family, family_of
from .._number.operands import common_shape, value_of
from .._number.protocols.value_matrices import inverses_or_nan
from .._number.scalars import unify

MAX_UNKNOWNS = 1000


class Linearisation:
    """Blocks on a diagonal: of one unknown, of those along the first axis, or of all."""

    def __init__(self, residual: Callable[[Any], Any], y: NDArray[Any], least: int = 0) -> None:
        """``least`` is the size of the blocks at a point nearby, if that is known."""
        self._residual, self._y = residual, y
        # Powers of two scale without rounding, so the right form predicts a probe to the bit.
        index = np.arange(y.size).reshape(y.shape)
        self._probes = [np.asarray(2 ** (index * 7 % period)) for period in (31, 29)[: y.size - 1]]
        self._images = [self._times(probe) for probe in self._probes]
        for count in dict.fromkeys([1, *y.shape[:1], y.size]):
            if count < least and y.size:
                continue
            if count > MAX_UNKNOWNS:
                raise ValueError(
                    f"the residual couples more than {MAX_UNKNOWNS} unknowns; put a system's "
                    "unknowns on the first axis, and independent systems on the others"
                )
            self.count = count = max(count, 1)
            unit = np.arange(count).repeat(y.size // count).reshape(y.shape)
            columns = [self._times(np.asarray(unit == i)).reshape(count, -1) for i in range(count)]
            self._blocks = np.transpose(columns, (2, 1, 0))
            if count == y.size or (
                all(map(self._predicts, self._probes, self._images))
                and (least or self._blocks_are_apart())
            ):
                break
        if not least and y.dtype.kind == "c":
            self._check_analytic()
        self._inverses, is_singular = inverses_or_nan(self._blocks)
        self.is_singular = self._by_unknown(is_singular)

    def solve(self, rows: NDArray[Any]) -> NDArray[Any]:
        """Apply the inverse Jacobian to each row."""
        return _applied(self._inverses, rows)

    def moved_to(self, y: NDArray[Any]) -> "Linearisation":
        return Linearisation(self._residual, y, self.count)

    def in_block_of(self, marked: Any) -> NDArray[np.bool_]:
        """For each unknown, whether one that it is solved with is marked."""
        return self._by_unknown(np.reshape(marked, (self.count, -1)).astype(bool).any(axis=0))

    def differs_from(self, other: "Linearisation") -> NDArray[np.bool_]:
        """For each unknown, whether the other Jacobian is off by a half or more, in any units."""
        if other.count != self.count:
            return np.zeros(self._y.shape, bool)
        trace = (self._inverses * other._blocks.swapaxes(1, 2)).sum(axis=(1, 2))
        return self._by_unknown(~np.asarray(2 * abs(trace - self.count) < 1, bool))

    def _blocks_are_apart(self) -> bool:
        """Look for exact zeros, since a probe rounds away a coupling between unlike scales.

        Any two blocks differ in some bit of their numbers.
        """
        count = len(self._blocks)
        numbers = self._by_unknown(np.arange(count))
        for bit in range((count - 1).bit_length() if count else 0):
            for side in (0, 1):
                is_moved = (numbers >> bit) % 2 == side
                if np.any(abs(self._times(self._probes[0] * is_moved)[~is_moved]) > 0):
                    return False
        return True

    def _check_analytic(self) -> None:
        along = self._probes[0] if self._probes else np.ones(self._y.shape)
        real, imaginary = self._times(along), self._times(1j * along)
        if np.any(abs(imaginary - 1j * real) > 1e-9 * (abs(imaginary) + abs(real))):
            raise ValueError(
                "the residual has no complex derivative in the unknown, as with abs or conj; "
                "solve for the real and imaginary parts as a system"
            )

    def _times(self, direction: NDArray[Any]) -> NDArray[Any]:
        series = taylor(self._residual, self._y, 1, direction=direction)
        return np.asarray(value_of(series)[1, ...])

    def _predicts(self, probe: NDArray[Any], image: NDArray[Any]) -> bool:
        error = abs(_applied(self._blocks, probe[None])[0] - image)
        return not np.any(error > 1e-13 * _applied(abs(self._blocks), probe[None])[0])

    def _by_unknown(self, by_block: Any) -> NDArray[Any]:
        return np.tile(by_block, self.count).reshape(self._y.shape)


def _applied(blocks: NDArray[Any], rows: NDArray[Any]) -> NDArray[Any]:
    vectors = rows.reshape(len(rows), blocks.shape[-1], len(blocks)).T
    product = blocks * vectors if blocks.shape[-1] == 1 else blocks @ vectors
    result: NDArray[Any] = product.T.reshape(rows.shape)
    return result


def matched(name: str, y: NDArray[Any], excess: NDArray[Any]) -> list[NDArray[Any]]:
    """The unknowns and the residual there, in one shape and one kind of scalar."""
    if common_shape([y.shape, excess.shape]) != excess.shape:
        raise ValueError(
            f"the residual has shape {excess.shape} but the {name} has shape {y.shape}; "
            "return one equation for each unknown"
        )
    return unify([np.broadcast_to(y, excess.shape), excess])


def on_copies(residual: Callable[..., Any], *arguments: Any) -> Any:
    """The residual may update its arguments in place, and may reuse the array it returns."""
    return _copied(residual(*map(_copied, arguments)))


def _copied(x: Any) -> Any:
    if type(x) in (list, tuple):
        return type(x)(map(_copied, x))
    if type(x) is dict:
        return {name: _copied(item) for name, item in x.items()}
    is_array = isinstance(x, (Number, np.ndarray)) or family_of(x) is not Family.PLAIN
    return x.copy() if is_array and hasattr(x, "copy") else x
