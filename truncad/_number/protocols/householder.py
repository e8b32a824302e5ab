"""The QR decomposition, by LAPACK's own reflections, so that signs and free columns follow it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._algebra import GradedAlgebra
from ..number import Number
from ..orders import bare, with_values
from ..recorded import holds_recorded
from .closeness import spoiler
from .graded import Rows, add_cross_terms, components
from .matrices import EPSILON, adjoint, assume_real, diagonal, inexact, on_dummy, undefined
from .registry import handles


@handles("linalg.qr")
def _qr(a: Number, mode: Any = "reduced") -> Any:
    a = inexact(a, "qr")
    if mode not in ("reduced", "complete", "r", "raw"):
        raise TypeError(
            f"qr has no rule for mode={mode!r}; use 'reduced', 'complete', 'r' or 'raw'"
        )
    if holds_recorded(a):
        plain = on_dummy(np.linalg.qr, a, mode)
        if mode == "raw" or (mode == "complete" and a.shape[-2] > a.shape[-1]):
            raise TypeError(f"compile cannot record qr with mode={mode!r}; use 'reduced' or 'r'")
        q, r = reflected(a)
        return r if mode == "r" else type(plain)(q, r)
    plain = np.linalg.qr(a._values())
    with np.errstate(all="ignore"):
        is_lost = _lacks_pivot(plain.R, a.shape, is_real=not np.iscomplexobj(a))
        q, r = map(a._like, _followed(a._algebra, a._stored, *plain, is_lost))
        q = undefined(q, is_lost[..., None, :])
        r = undefined(r, is_lost[..., None] & ~_is_below(r))
        if mode == "raw":
            return _raw(q, r, *np.linalg.qr(a._values(), mode))
        if mode == "complete" and a.shape[-2] > a.shape[-1]:
            return _complete(q, r, np.linalg.qr(a._values(), mode))
    return r if mode == "r" else type(plain)(q, r)


def _is_below(x: Any) -> NDArray[np.bool_]:
    return np.tri(x.shape[-2], x.shape[-1], -1, bool)


def _lacks_pivot(r: Rows, shape: tuple[int, ...], *, is_real: bool) -> NDArray[np.bool_]:
    """For each column of q, whether the columns of a up to it are dependent."""
    sizes = abs(r[..., : r.shape[-2]]).max(axis=-2, initial=0)
    is_small = ~(abs(diagonal(r)) > sizes * (4 * EPSILON * shape[-2]))
    if is_real and shape[-2] <= shape[-1]:
        is_small[..., -1:] = False  # the others fix the last
    return np.logical_or.accumulate(is_small, axis=-1)


def _followed(
    algebra: GradedAlgebra, a: Rows, first_q: Rows, first_r: Rows, is_lost: NDArray[np.bool_]
) -> tuple[Rows, Rows]:
    """Solve q r = a and qᴴq = 1, with a real diagonal of r."""
    q, r = (np.zeros((len(a), *x.shape), x.dtype) for x in (first_q, first_r))
    q[0], r[0] = first_q, first_r
    count = first_q.shape[-1]
    identity, below = np.eye(count), np.tri(count, k=-1, dtype=bool)
    is_usable = ~is_lost & (diagonal(first_r) != 0)
    inverse = np.linalg.inv(np.where(is_usable[..., None, :], first_r[..., :count], identity))
    for degree, rows in components(algebra):
        rest = -add_cross_terms(algebra, degree, -a[rows], q, r)
        inner = adjoint(first_q) @ rest
        turn = inner[..., :count] @ inverse
        overlap = add_cross_terms(algebra, degree, np.zeros_like(turn), adjoint(q), q)
        own = np.where(below, turn, -overlap - adjoint(turn))
        own = np.where(identity != 0, turn - turn.real - overlap.real / 2, own)
        q[rows] = first_q @ own
        if a.shape[-2] > count:
            q[rows] += (rest - first_q @ inner) @ inverse
        r[rows] = np.triu(inner - own @ first_r)
    return q, r


def _raw(q: Any, r: Any, packed: Rows, factors: Rows) -> tuple[Any, Any]:
    """The reflections are the LU factors of 1 − q. One that LAPACK skips is a jump."""
    count = q.shape[-1]
    lu = np.eye(*q.shape[-2:]) - q
    for k in range(count):
        lu[..., k + 1 :, k] = column = lu[..., k + 1 :, k] / lu[..., k : k + 1, k]
        lu[..., k + 1 :, k + 1 :] -= column[..., None] * lu[..., k : k + 1, k + 1 :]
    whole = np.zeros_like(q, shape=(*q.shape[:-1], r.shape[-1]))
    whole[..., :count, :] = r
    is_below = _is_below(q)
    is_skipped = factors == 0
    if not np.iscomplexobj(q) and count == q.shape[-2]:
        is_skipped[..., -1:] = False  # it always is
        lu[..., -1:, -1:] = 0
    lu = undefined(lu, np.logical_or.accumulate(is_skipped, axis=-1)[..., None, :])
    whole[..., :count] = np.where(is_below, lu, whole[..., :count])
    return with_values(whole.mT, packed), with_values(diagonal(lu), factors)


def _complete(q: Any, r: Any, plain: Any) -> Any:
    """The product of the reflections is 1 − w (1 − q₁ᴴ)⁻¹ wᴴ, where w = 1 − q and q₁ is q's top."""
    size, count = q.shape[-2:]
    w = np.eye(size, count) - q
    # Each reflection adds a factor of 1 to 2, unless LAPACK skips it, which is a jump.
    is_skipped = ~(abs(np.linalg.det(bare(w[..., :count, :]))) > 0.5)[..., None, None]
    top = np.where(is_skipped, np.eye(count), adjoint(w[..., :count, :]))
    free = undefined(w @ np.linalg.solve(top, adjoint(q[..., count:, :])), is_skipped)
    zeros = np.zeros((*r.shape[:-2], size - count, count))
    whole = np.concatenate([q, free], axis=-1), np.concatenate([r, zeros], axis=-2)
    return type(plain)(*map(with_values, whole, plain))


def reflected(a: Any) -> tuple[Any, Any]:
    """The reduced q and r of real recorded matrices."""
    assume_real(a)
    size, count = a.shape[-2], min(a.shape[-2:])
    r, reflections, signs, is_lost = a.copy(), [], [], False
    for k in range(count):
        x, sign, spoiled = r[..., k:, k].copy(), np.ones(1), 0.0
        if k < size - 1:
            length = np.sqrt(np.sum(x * x, axis=-1, keepdims=True))
            pivot = np.where(np.signbit(bare(x[..., :1])), length, -length)
            scale = np.max(abs(bare(a[..., k])), axis=-1, keepdims=True)
            is_lost = ~(bare(length) > scale * (4 * EPSILON * size)) | is_lost
            # Where nothing lies below the pivot, LAPACK does not reflect, and so keeps its sign.
            sign = np.where(np.any(bare(x[..., 1:]), axis=-1, keepdims=True), 1.0, -1.0)
            is_null = bare(length) == 0
            factor = np.where(is_null, 2.0, 1 - x[..., :1] / pivot)
            x[..., 1:] = np.where(is_null, 0.0, x[..., 1:] / (x[..., :1] - pivot))
            x[..., 0] = 1.0
            reflections.append((x, factor))
            _reflect(r[..., k:, k + 1 :], x, factor)
            r[..., k : k + 1, k], r[..., k + 1 :, k] = pivot, 0.0
        if is_lost is not False:
            spoiled = spoiler(np.sum(a, axis=(-2, -1))[..., None], [is_lost])
        signs.append(sign + spoiled + np.zeros((*a.shape[:-2], 1)))
    q = np.zeros_like(a, shape=(*a.shape[:-1], count)) + np.eye(size, count)
    for k, (x, factor) in reversed(list(enumerate(reflections))):
        _reflect(q[..., k:, k:], x, factor)
    turns = np.concatenate(signs, axis=-1)
    return q * turns[..., None, :], np.triu(r[..., :count, :] * turns[..., None])


def _reflect(block: Any, x: Any, factor: Any) -> None:
    if block.size:
        block -= (factor * x)[..., None] * (x[..., None, :] @ block)
