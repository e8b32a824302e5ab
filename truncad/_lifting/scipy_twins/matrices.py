"""scipy.linalg's names, in terms of np.linalg's handlers and with SciPy's conventions."""

from __future__ import annotations

import inspect
from typing import Any

import numpy as np

from ... import linalg
from ..._number.protocols.linalg import solve as solved
from ..._number.protocols.matrices import adjoint, mirrored
from ..._number.recorded import holds_recorded
from ..twin import Function, holds_lifted
from .arrays import array_of, model_of
from .calls import Call, called
from .linear import linear

# The diagonals of a matrix that `assume_a` leaves to be read.
BANDS = {
    "diagonal": (0, 0), "tridiagonal": (-1, 1),
    "upper triangular": (0, np.inf), "lower triangular": (-np.inf, 0),
}  # fmt: skip


def _operands(call: Call, *names: str) -> tuple[Any, ...]:
    """SciPy's result on the values, which raises its errors, and then these arguments."""
    call.require_plain_besides(*names)
    given = {name: array_of(call[name]) for name in names if call[name] is not None}
    plain = None
    if not holds_recorded(given):
        plain = call(**{name: model_of(x) for name, x in given.items()})
    return plain, *map(given.get, names)


def _require(call: Call, **supported: object) -> None:
    for name, value in supported.items():
        if call.takes(name) and call[name] is not value and np.any(call[name] != value):
            raise call.refusal(f"has no derivatives with this {name}; leave that out")


def _hermitian(call: Call, a: Any) -> Any:
    """The whole matrix, from the triangle of a that SciPy reads."""
    return mirrored(a, is_upper=not call["lower"])


def _as_assumed(call: Call, a: Any) -> Any:
    a, kind = np.atleast_2d(a), call["assume_a"] or "gen"
    if kind in BANDS:
        offsets = np.arange(a.shape[-1]) - np.arange(a.shape[-1])[:, None]
        return np.where((offsets >= BANDS[kind][0]) & (offsets <= BANDS[kind][1]), a, 0)
    if kind.startswith("sym"):
        is_read = np.tri(a.shape[-1], dtype=bool)
        return np.where(is_read if call["lower"] else is_read.T, a, np.swapaxes(a, -1, -2))
    return _hermitian(call, a) if kind.startswith(("her", "pos")) else a


@called
def solve(call: Call) -> Any:
    _, a, b = _operands(call, "a", "b")
    a = _as_assumed(call, a)
    return solved(np.swapaxes(a, -1, -2) if call["transposed"] else a, np.atleast_1d(b))


@called
def inv(call: Call) -> Any:
    return np.linalg.inv(_as_assumed(call, _operands(call, "a")[1]))


@called
def det(call: Call) -> Any:
    return np.linalg.det(_operands(call, "a")[1])


@called
def norm(call: Call) -> Any:
    return np.linalg.norm(_operands(call, "a")[1], call["ord"], call["axis"], call["keepdims"])


@called
def cholesky(call: Call) -> Any:
    a = np.atleast_2d(_operands(call, "a")[1])
    return np.linalg.cholesky(a) if call["lower"] else adjoint(np.linalg.cholesky(adjoint(a)))


@called
def eigh(call: Call) -> Any:
    """Also `eigvalsh`."""
    _require(call, type=1, subset_by_value=None, eigvals=None)
    plain, a, b = _operands(call, "a", "b")
    a, (first, last) = _hermitian(call, a), call["subset_by_index"] or (0, a.shape[-1])
    if b is not None:
        factor = np.linalg.cholesky(_hermitian(call, b))
        a = solved(factor, adjoint(solved(factor, a)))
    if call["eigvals_only"] or not call.takes("eigvals_only"):
        return np.linalg.eigvalsh(a)[..., first : last + 1]
    values, vectors = (x[..., first : last + 1] for x in np.linalg.eigh(a))
    if b is not None:
        vectors = solved(adjoint(factor), vectors)
    if plain is None or np.iscomplexobj(plain[1]):
        raise call.refusal("gives vectors for real floats alone; use np.linalg.eigh")
    # Another LAPACK driver may choose the other sign, or other vectors of a repeated value.
    ours = model_of(vectors)
    signs = np.sign(np.sum(ours * plain[1], axis=-2, keepdims=True))
    gaps = np.linalg.norm(ours * signs - plain[1], axis=-2, keepdims=True)
    is_same = gaps <= 1e-6 * np.linalg.norm(ours, axis=-2, keepdims=True)
    return values, np.where(is_same, vectors * signs, plain[1] + np.sqrt(vectors - ours))


@called
def eig(call: Call) -> Any:
    """Also `eigvals`."""
    _require(call, b=None, left=False, homogeneous_eigvals=False)
    a = _operands(call, "a")[1]
    if not call["right"]:
        return np.linalg.eigvals(a) + 0j
    values, vectors = np.linalg.eig(a)
    return values + 0j, vectors


@called
def svd(call: Call) -> Any:
    """Also `svdvals`."""
    _require(call, lapack_driver="gesdd")
    a = _operands(call, "a")[1]
    if not call["compute_uv"]:
        return np.linalg.svd(a, compute_uv=False)
    return tuple(np.linalg.svd(a, call["full_matrices"]))


@called
def qr(call: Call) -> Any:
    if call["mode"] == "raw":
        raise call.refusal("has no derivatives with mode='raw'; use 'economic'")
    plain, a = _operands(call, "a")
    order = plain[-1:] if call["pivoting"] and plain else ()
    if call["pivoting"]:
        if not order or a.ndim > 2:
            raise call.refusal("chooses the pivots of one matrix of floats; leave pivoting out")
        a = a[:, order[0]]
    if call["mode"] != "r":
        return *np.linalg.qr(a, "complete" if call["mode"] == "full" else "reduced"), *order
    r: Any = np.linalg.qr(a, "r")
    return np.pad(r, [*[(0, 0)] * (a.ndim - 2), (0, a.shape[-2] - r.shape[-2]), (0, 0)]), *order


@called
def lstsq(call: Call) -> Any:
    plain, a, b = _operands(call, "a", "b")
    x, residues, rank, s = np.linalg.lstsq(a, b, call["cond"] or np.finfo(float).eps)
    residues = residues[0] if b.ndim == 1 and len(residues) else residues
    if call["lapack_driver"] == "gelsy":
        residues, s = np.empty(0), None
    return x, residues, plain[2] if plain else rank, s


@called
def pinv(call: Call) -> Any:
    """Also `pinvh`."""
    if call["atol"]:
        raise call.refusal("has no derivatives with atol; give rtol")
    _require(call, return_rank=False)
    a = _operands(call, "a")[1]
    a = _hermitian(call, a) if call.takes("lower") else a
    least = call["rtol"]
    if least is None:
        least = max(a.shape[-2:]) * np.finfo(float).eps
    return np.linalg.pinv(a, least)


def _eliminated(call: Call) -> tuple[Any, Any, Any]:
    """SciPy's plain result, the order of the rows, and L and U in one matrix."""
    from scipy.linalg import lu_factor

    plain, a = _operands(call, "a")
    if plain is None or a.ndim != 2:
        raise call.refusal("chooses the pivots of one matrix of floats; use np.linalg.solve")
    order = _order_of(lu_factor(model_of(a))[1], len(a))
    both = a[order]
    for i in range(min(len(a) - 1, a.shape[1])):
        both[i + 1 :, i] = both[i + 1 :, i] / both[i, i]
        both[i + 1 :, i + 1 :] -= np.outer(both[i + 1 :, i], both[i, i + 1 :])
    return plain, order, both


def _order_of(pivots: Any, count: int) -> Any:
    order = np.arange(count)
    for i, j in enumerate(pivots):
        order[[i, j]] = order[[j, i]]
    return order


@called
def lu_factor(call: Call) -> Any:
    plain, _, both = _eliminated(call)
    return both, plain[1]


@called
def lu(call: Call) -> Any:
    plain, order, both = _eliminated(call)
    count = min(both.shape)
    lower, upper = np.tril(both[:, :count], -1) + np.eye(len(both), count), np.triu(both[:count])
    return (lower[np.argsort(order)], upper) if call["permute_l"] else (plain[0], lower, upper)


@called
def lu_solve(call: Call) -> Any:
    (both, pivots), b = call["lu_and_piv"], array_of(call["b"])
    if not holds_lifted(both):
        return linear(lambda b: call(b=b), b)
    both = array_of(both)
    a = (np.tril(both, -1) + np.eye(len(both))) @ np.triu(both)
    a = a[np.argsort(_order_of(pivots, len(a)))]
    return solved([a, a.T, adjoint(a)][call["trans"]], b)


@called
def solve_banded(call: Call) -> Any:
    """Also `solveh_banded`."""
    if not holds_lifted(call["ab"]):
        return linear(lambda b: call(b=b), array_of(call["b"]))
    _, bands, b = _operands(call, "ab", "b")
    is_hermitian, count = call.takes("lower"), bands.shape[-1]
    above = (0 if call["lower"] else len(bands) - 1) if is_hermitian else call["l_and_u"][1]
    band = above + np.arange(count)[:, None] - np.arange(count)
    is_stored = (band >= 0) & (band < len(bands))
    a = np.where(is_stored, bands[np.where(is_stored, band, 0), np.arange(count)], 0)
    return solved(_hermitian(call, a) if is_hermitian else a, b)


@called
def solve_toeplitz(call: Call) -> Any:
    from scipy.linalg import toeplitz

    edges, b = call["c_or_cr"], array_of(call["b"])
    if not holds_lifted(edges):
        return linear(lambda b: call(b=b), b)
    edges = edges if isinstance(edges, tuple) else (edges,)
    return solved(linear(toeplitz, *map(array_of, edges), conjugates=len(edges) == 1), b)


def block_diag(original: Function, *blocks: Any) -> Any:
    return linear(original, *blocks)


@called
def matrix_equation(call: Call) -> Any:
    """Those of Sylvester and Lyapunov, as one system in all the entries."""
    if not call.lifted_besides("q"):
        return linear(lambda q: call(q=q), array_of(call["q"]))
    _, a, b, q = _operands(call, "a", "b", "q")
    a, q = np.atleast_2d(a), np.atleast_2d(q)
    b = adjoint(a) if b is None else np.atleast_2d(b)
    if "discrete" in call.original.__name__:
        system = np.eye(q.size) - np.kron(a, b.T)
    else:
        system = np.kron(a, np.eye(len(b))) + np.kron(np.eye(len(a)), b.T)
    return solved(system, array_of(q).ravel()).reshape(q.shape)


@called
def namesake(call: Call) -> Any:
    """Those that `truncad.linalg` has under the same name."""
    if call["disp"] is False:
        raise call.refusal("has no derivatives of its estimate of the error; leave disp out")
    own = getattr(linalg, call.original.__name__)
    given = {name: call[name] for name in inspect.signature(own).parameters}
    return own(**given | {name: array_of(given[name]) for name in given.keys() & {"A", "a", "b"}})


def fractional_matrix_power(A: Any, t: Any) -> Any:
    if not holds_lifted(t) and t == int(t):
        return np.linalg.matrix_power(array_of(A), int(t))
    return linalg.expm(array_of(t) * linalg.logm(array_of(A)))
