"""The tables of distances in scipy.spatial.distance. Those of one pair are plain NumPy there."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._number.apply import where
from ..._number.operands import align, value_of
from ..._number.stand_in import is_recorded
from .arrays import array_of, is_floating, model_of
from .calls import Call, called
from .linear import linear

POWERS = {"cityblock": 1, "euclidean": 2, "chebyshev": np.inf, "minkowski": 2}


@called
def cdist(call: Call) -> Any:
    a, b = array_of(call["XA"]), array_of(call["XB"])
    _check(call, XA=a, XB=b)
    rows, columns = np.indices((len(a), len(b))).reshape(2, -1)
    return _between(call, a[rows], b[columns]).reshape(len(a), len(b))


@called
def pdist(call: Call) -> Any:
    x = array_of(call["X"])
    _check(call, X=x)
    rows, columns = np.triu_indices(len(x), 1)
    return _between(call, x[rows], x[columns])


@called
def squareform(call: Call) -> Any:
    x = array_of(call["X"])
    call(X=model_of(x))
    return x[np.triu_indices(len(x), 1)] if x.ndim == 2 else linear(lambda y: call(X=y), x)


def _check(call: Call, **arrays: Any) -> None:
    if call["out"] is not None:
        raise call.refusal("cannot put derivatives in out; leave that out")
    call(**{name: model_of(x) for name, x in arrays.items()}, metric="euclidean", kwargs={})


def _between(call: Call, u: Any, v: Any) -> Any:
    """The distance of each row of u from the same row of v."""
    from scipy.spatial import distance

    metric, options = call["metric"], call["kwargs"]
    if metric in ("sqeuclidean", *POWERS) and options.keys() <= {"p"}:
        if metric == "sqeuclidean":
            return np.sum((u - v) * (u - v), axis=1)
        # Where a point meets itself the distance stays 0, though a norm has no derivative there.
        is_same = _is_same(u, v)
        gaps = where(is_same[:, None], 1, u - v)
        return where(is_same, 0, np.linalg.norm(gaps, options.get("p", POWERS[metric]), axis=1))
    needed = {"mahalanobis": "VI", "seuclidean": "V"}.get(metric)
    pair = metric if callable(metric) else getattr(distance, metric, None)
    if pair is None or (needed and needed not in options):
        remedy = f"give {needed}" if needed else "use its full name"
        raise call.refusal(f"has no derivatives with metric={metric!r} alone; {remedy}")
    is_same = _is_same(u, v) & (needed is not None or metric in POWERS)
    return array_of([0.0 if same else pair(*xs, **options) for same, *xs in zip(is_same, u, v)])


def _is_same(u: Any, v: Any) -> Any:
    """Which rows are equal with all their derivatives."""
    if is_floating(u) and is_floating(v) and not np.all(value_of(u) == value_of(v), axis=1).any():
        return np.zeros(len(u), bool)
    rows = align([u, v], full=True)[1]
    if rows[0].dtype == object:  # a recorded value is known by its name
        rows = [np.frompyfunc(lambda x: repr(x) if is_recorded(x) else x, 1, 1)(x) for x in rows]
    return np.all(rows[0] == rows[1], axis=(0, 2))
