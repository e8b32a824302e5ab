"""Eigenvalues and their vectors, degree by degree from LAPACK's value."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._algebra import GradedAlgebra
from ..apply import apply
from ..number import Number
from ..orders import FREE_SIGN, bare, change, with_order, with_values
from ..recorded import holds_recorded
from .closeness import REPEATED, are_repeated, first_lost, recorded_losses, spacing, spoiler
from .graded import Rows, add_cross_terms, components
from .jacobi import eigenpairs
from .matrices import (
    absolute_square,
    adjoint,
    assume_real,
    diagonal,
    inexact,
    largest,
    mirrored,
    on_dummy,
    undefined,
)
from .registry import handles
from .value_matrices import inverses_or_nan

# Eigenvectors that are more skewed than this make no basis to compute in.
MAX_SKEW = 100.0

# From the excess of (a − λ) v in each column, the changes of λ and of v that remove it.
Correction = Callable[[Rows], tuple[Rows, Rows]]


def _followed(
    algebra: GradedAlgebra, a: Rows, values: Rows, basis: Rows, correction: Correction
) -> tuple[Rows, Rows]:
    """Solve a v = v λ with unit columns of v."""
    v = np.zeros(a.shape, np.result_type(a, basis))
    eigenvalues = np.zeros((len(a), *values.shape), values.dtype)
    eigenvalues[0], v[0] = values, basis
    for degree, rows in components(algebra):
        excess = add_cross_terms(algebra, degree, a[rows] @ basis, a, v)
        add_cross_terms(algebra, degree, excess, v, -eigenvalues[..., None, :], np.multiply)
        shift, step = correction(excess)
        eigenvalues[rows] = shift if np.iscomplexobj(values) else shift.real
        lengths = add_cross_terms(algebra, degree, np.zeros_like(step), v.conj(), v, np.multiply)
        v[rows] = step - basis * (lengths.real / 2 + basis.conj() * step).sum(-2, keepdims=True)
    return eigenvalues, v


def _in_basis(values: Rows, basis: Rows, inverse: Rows) -> Correction:
    gaps = spacing(values)[0]
    gaps = np.where(gaps == 0, np.inf, gaps)

    def correction(excess: Rows) -> tuple[Rows, Rows]:
        parts = inverse @ excess
        return diagonal(parts), basis @ (parts / gaps)

    return correction


def _bordered(a: Rows, values: Rows, basis: Rows) -> Correction:
    """With a linear system for each eigenvalue, which the other vectors do not enter."""
    size, vectors = a.shape[-1], basis.swapaxes(-1, -2)
    systems = np.zeros((*values.shape, size + 1, size + 1), basis.dtype)
    systems[..., :-1, :-1] = values[..., None, None] * np.eye(size) - a[..., None, :, :]
    systems[..., :-1, -1], systems[..., -1, :-1] = vectors, vectors.conj()
    inverses = inverses_or_nan(systems)[0][..., :-1]

    def correction(excess: Rows) -> tuple[Rows, Rows]:
        both = (inverses @ excess.swapaxes(-1, -2)[..., None])[..., 0]
        return both[..., -1], both[..., :-1].swapaxes(-1, -2)

    return correction


def withheld(values: Any, vectors: list[Any], is_repeated: Any, lost: Any) -> list[Any]:
    """The values and each matrix of vectors, with NaN for what `closeness` rules out."""
    lost = np.where(is_repeated, 0, lost)
    mask = lost <= values._algebra.top
    spoiled = (undefined(x, mask[..., None, :], lost[..., None, :]) for x in vectors)
    return [undefined(values, mask, lost + 1), *spoiled]


def phase_keeping_real(anchors: Any) -> Any:
    """Factors of size and value 1. An anchor of 0 fixes no phase, and its vector is not turned."""
    anchors = np.where(abs(bare(anchors)) > REPEATED, anchors, 1.0)
    return np.exp(-1j * change(np.arctan(anchors.imag / anchors.real)))


def _turned(vectors: Any, anchors: Any) -> Any:
    if not np.iscomplexobj(vectors) or not vectors.size:
        return vectors
    return with_values(vectors * phase_keeping_real(anchors(vectors)), vectors._values())


@handles("linalg.eigh")
def _eigh(a: Number, UPLO: Any = "L", *, with_vectors: bool = True) -> Any:
    a = inexact(a, "eigh")
    is_recorded = holds_recorded(a)
    plain = on_dummy(np.linalg.eigh, a, UPLO) if is_recorded else np.linalg.eigh(a._values(), UPLO)
    is_upper = UPLO.upper() == "U"
    if is_recorded:
        if with_vectors:
            assume_real(a)
        return type(plain)(*recorded_eigh(mirrored(a, is_upper=is_upper), "eigh"))
    (values, basis), algebra = plain, a._algebra
    with np.errstate(all="ignore"):
        rows = mirrored(a._stored, is_upper=is_upper)
        w, v = _followed(algebra, rows, values, basis, _in_basis(values, basis, adjoint(basis)))
        lost = first_lost(algebra, rows, adjoint(basis) @ v, values)
        # LAPACK keeps the first component real, or the last for the upper triangle.
        vectors = _turned(a._like(v), lambda x: x[..., [-1 if is_upper else 0], :])
    return type(plain)(*withheld(a._like(w), [vectors], are_repeated(*spacing(values)), lost))


handles("linalg.eigvalsh")(lambda a, UPLO="L": _eigh(a, UPLO, with_vectors=False)[0])


def recorded_eigh(a: Any, name: str, spaced: Callable[[Any], Any] = lambda x: x) -> tuple[Any, Any]:
    """Each round adds a degree. Closeness is judged on ``spaced`` of the eigenvalues."""
    a, order = with_order(a, name)
    values, basis = eigenpairs(bare(a))
    identity, losses = np.eye(a.shape[-1]), recorded_losses(spaced(values), order)
    gaps = spacing(values)[0]
    weights = np.where(gaps == 0, 0.0, 1 / gaps) if gaps.size > 1 else 0.0
    moved = mirrored(adjoint(basis) @ change(a) @ basis, is_upper=True)
    excess, mixing = moved, None
    for _ in range(order):
        excess = moved if mixing is None else moved + moved @ mixing
        shift = np.real(diagonal(excess))
        rest = excess if mixing is None else excess - mixing * shift[..., None, :]
        mixing = np.where(identity != 0, 0.0, rest * weights)
    spread = np.sum(np.real(moved), axis=-2)
    lengths = np.sqrt(1 + np.sum(absolute_square(mixing), axis=-2) + spoiler(spread, losses[1:]))
    vectors = with_values((basis + basis @ mixing) / lengths[..., None, :], basis)
    signs = apply(FREE_SIGN, values)[..., None, :]
    return with_values(shift + spoiler(spread, losses[:-1]), values), vectors * signs


@handles("linalg.eig")
def _eig(a: Number) -> Any:
    a = inexact(a, "eig")
    if holds_recorded(a):
        raise TypeError("compile and limit cannot record eig; use eigvalsh, invariants or ta.root")
    plain = np.linalg.eig(a._values())
    (values, basis), algebra, rows = plain, a._algebra, a._stored
    if not a.size:
        return type(plain)(*(a._like(np.zeros((len(rows), *x.shape), x.dtype)) for x in plain))
    with np.errstate(all="ignore"):
        inverse = inverses_or_nan(basis)[0]
        correction = _in_basis(values, basis, inverse)
        w, v = _followed(algebra, rows, values, basis, correction)
        if (is_skewed := ~(largest(inverse)[..., 0, 0] < MAX_SKEW)).any():
            own = rows[:, is_skewed], values[is_skewed], basis[is_skewed]
            w[:, is_skewed], v[:, is_skewed] = _followed(
                algebra, *own, _bordered(own[0][0], *own[1:])
            )
        is_repeated = _are_indistinct(rows[0], values, basis, inverse)
        lost = first_lost(algebra, rows, inverse @ v, values)
        # LAPACK keeps the largest component real.
        places = np.argmax(abs(basis) * (1 + (basis.imag == 0)), axis=-2)[..., None, :]
        vectors = _turned(a._like(v), lambda x: np.take_along_axis(x, places, -2))
    return type(plain)(*withheld(a._like(w), [vectors], is_repeated, lost))


def _are_indistinct(a: Rows, values: Rows, basis: Rows, inverse: Rows) -> Any:
    """Rounding splits a defective eigenvalue widely, and the parts are as sensitive to it."""
    gaps, scale = spacing(values)
    if np.isnan(inverse).any():
        inverse = np.where(np.isnan(inverse), np.linalg.pinv(basis, 0), inverse)
    reach = diagonal(abs(inverse) @ abs(a) @ abs(basis)) / 100
    return are_repeated(gaps, np.fmax(scale, np.minimum(reach[..., None], reach[..., None, :])))


@handles("linalg.eigvals")
def _eigvals(a: Number) -> Any:
    """Without vectors, LAPACK may find the eigenvalues in another order."""
    values = _eig(a)[0]
    plain = np.linalg.eigvals(bare(inexact(a, "eigvals")))
    if not plain.size:
        return values
    places = abs(plain[..., None] - bare(values)[..., None, :]).argmin(axis=-1)
    values = np.take_along_axis(values, places, -1)
    return with_values(values if np.iscomplexobj(plain) else values.real, plain)
