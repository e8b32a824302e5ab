"""The singular value decomposition, and the norms and condition numbers that come from it."""

from typing import Any

import numpy as np

from ..._algebra import GradedAlgebra
from ..number import Number
from ..orders import bare, change, with_order, with_values
from ..recorded import holds_recorded
from .closeness import are_repeated, first_lost, spacing, spoiler
from .eigenvalues import phase_keeping_real, recorded_eigh, withheld
from .graded import Rows, add_cross_terms, components
from .jacobi import TINY, eigenpairs
from .matrices import (
    EPSILON,
    adjoint,
    assume_real,
    diagonal,
    inexact,
    mirrored,
    on_dummy,
    undefined,
    zero_or_nan,
)
from .registry import handles


def is_zero(values: Any, shape: tuple[int, ...]) -> Any:
    """Whether each of these falling singular values is mere rounding, as `matrix_rank` judges."""
    return values <= values[..., :1] * (EPSILON * max(shape[-2:]))


def _followed(
    algebra: GradedAlgebra, a: Rows, left: Rows, values: Rows, right: Rows
) -> tuple[Rows, Rows, Rows]:
    """Solve a v = u s and aᴴ u = v s with unit columns of u and v."""
    u, s, v = (np.zeros((len(a), *x.shape), x.dtype) for x in (left, values, right))
    u[0], s[0], v[0] = left, values, right
    gaps, sums = spacing(values)[0], values[..., None, :] + values[..., None]
    on_diagonal = np.eye(values.shape[-1], dtype=bool)
    sides = (a, u, v), (adjoint(a), v, u)
    for degree, rows in components(algebra):
        parts, lengths = [], []
        for matrix, own, other in sides:
            excess = add_cross_terms(algebra, degree, matrix[rows] @ other[0], matrix, other)
            add_cross_terms(algebra, degree, excess, own, -s[..., None, :], np.multiply)
            parts.append(adjoint(own[0]) @ excess)
            squares = np.zeros_like(excess)
            add_cross_terms(algebra, degree, squares, own.conj(), own, np.multiply)
            lengths.append(squares.real.sum(axis=-2, keepdims=True))
            if own.shape[-2] > own.shape[-1]:  # the part outside the span of the values
                own[rows] = (excess - own[0] @ parts[-1]) / values[..., None, :]
        together = parts[0] + parts[1]
        s[rows] = diagonal(together).real / 2
        together = np.where(on_diagonal, -(lengths[0] + lengths[1]) / 2, together / gaps)
        apart = (parts[0] - parts[1]) / sums
        apart = np.where(on_diagonal, apart - apart.real + (lengths[1] - lengths[0]) / 2, apart)
        u[rows] += left @ (together + apart) / 2
        v[rows] += right @ (together - apart) / 2
    return u, s, v


@handles("linalg.svd")
def _svd(
    a: Number, full_matrices: bool = True, compute_uv: bool = True, hermitian: bool = False
) -> Any:
    a = inexact(a, "svd")
    if holds_recorded(a):
        plain = on_dummy(np.linalg.svd, a, full_matrices, compute_uv, hermitian)
        if compute_uv and full_matrices and a.shape[-1] != a.shape[-2]:
            raise TypeError("compile cannot record a full basis; pass full_matrices=False")
        if compute_uv:
            assume_real(a)
        parts = _recorded_svd(mirrored(a, is_upper=False) if hermitian else a)
        return type(plain)(*parts) if compute_uv else parts[1]
    plain = np.linalg.svd(a._values(), full_matrices and compute_uv, True, hermitian)
    count, algebra = plain.S.shape[-1], a._algebra
    left, values, right = plain.U[..., :count], plain.S, adjoint(plain.Vh)[..., :count]
    with np.errstate(all="ignore"):
        rows = mirrored(a._stored, is_upper=False) if hermitian else a._stored
        u, s, v = _followed(algebra, rows, left, values, right)
        lost = first_lost(algebra, rows, adjoint(right) @ v, values)
        u, s, v = map(a._like, (u, s, v))
        if np.iscomplexobj(a) and a.size and compute_uv:
            # LAPACK keeps the first components real on the shorter side.
            phases = phase_keeping_real((u if hermitian or count < a.shape[-1] else v)[..., :1, :])
            u, v = u * phases, v * phases
    has_none = are_repeated(*spacing(values)) | is_zero(values, a.shape)
    s, u, v = withheld(s, [u, v], has_none, lost)
    if not compute_uv:
        return with_values(s, np.linalg.svd(a._values(), False, False, hermitian))
    vh = adjoint(_completed(v, adjoint(plain.Vh))).copy()
    return type(plain)(_completed(u, plain.U), s, vh)


def _completed(vectors: Any, basis: Rows) -> Any:
    """With NaN derivatives for the further columns, which any rotation of them would replace."""
    rows = np.full((len(vectors._stored), *basis.shape), np.nan, basis.dtype)
    rows[..., : vectors.shape[-1]] = vectors._stored
    rows[0] = basis
    return vectors._like(rows)


def _gram(a: Any) -> tuple[Any, Any, Any]:
    """Return bᴴb, v and c, for b = a v / c with columns so nearly orthogonal that no digit goes."""
    scale = np.max(abs(bare(a)), axis=(-2, -1), keepdims=True) + TINY
    values = bare(a) / scale
    basis = eigenpairs(mirrored(adjoint(values) @ values, is_upper=True))[1]
    b = a @ (basis / scale)
    return mirrored(adjoint(b) @ b, is_upper=True), basis, scale[..., 0]


def _recorded_svd(a: Any) -> tuple[Any, Any, Any]:
    if a.shape[-2] < a.shape[-1]:
        u, s, vh = _recorded_svd(adjoint(a))
        return adjoint(vh), s, adjoint(u)
    gram, basis, scale = _gram(a)
    squares, vectors = recorded_eigh(gram, "svd", lambda x: np.sqrt(abs(x)))
    s, v = np.sqrt(abs(squares[..., ::-1])) * scale, basis @ vectors[..., ::-1]
    has_none = is_zero(bare(s), a.shape)
    u = a @ v / (s + zero_or_nan(has_none))[..., None, :]
    return u, s + spoiler(s, [has_none]), adjoint(v)


def singular_values(a: Any) -> Any:
    return np.linalg.svd(a, compute_uv=False)


handles("linalg.svdvals")(singular_values)


def nuclear_norm(a: Any) -> Any:
    """The trace of √(aᴴa), which is smooth at repeated singular values, though not at zero ones."""
    a, order = with_order(inexact(a if a.shape[-2] >= a.shape[-1] else a.mT, "norm"), "norm")
    if not a.size:
        return np.sum(a.real, axis=(-2, -1))
    with np.errstate(all="ignore"):
        gram, _, scale = _gram(a)
        squares, basis = eigenpairs(bare(gram))
        values, moved = np.sqrt(abs(squares)), adjoint(basis) @ change(gram) @ basis
        weights = 1 / (values[..., None] + values[..., None, :])
        root = moved * weights
        for _ in range(order - 1):  # each round adds a degree
            root = (moved - root @ root) * weights
        total = np.sum(np.real(diagonal(root)), axis=-1) * scale[..., 0]
    has_none = is_zero(values[..., ::-1], a.shape)[..., -1]
    if holds_recorded(a):
        size = np.sum(values, axis=-1) * scale[..., 0]
        return with_values(total + spoiler(total, [has_none]), size)
    return undefined(with_values(total, singular_values(bare(a)).sum(axis=-1)), has_none)


@handles("linalg.cond")
def _cond(x: Any, p: Any = None) -> Any:
    x = inexact(x, "cond")
    is_recorded = holds_recorded(x)
    plain = on_dummy(np.linalg.cond, x, p) if is_recorded else np.linalg.cond(x._values(), p)
    if p in (None, 2, -2):
        s = singular_values(x)
        ratio = s[..., -1] / s[..., 0] if p == -2 else s[..., 0] / s[..., -1]
    else:
        if not is_recorded:
            x = np.where(np.isfinite(plain)[..., None, None], x, np.eye(x.shape[-1]))
        ratio = np.linalg.norm(x, p, (-2, -1)) * np.linalg.norm(np.linalg.inv(x), p, (-2, -1))
    if is_recorded:
        return ratio
    return undefined(with_values(ratio, plain), ~(plain < 1 / EPSILON))
