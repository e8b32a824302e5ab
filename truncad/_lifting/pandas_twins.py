"""The twins of pandas' statistics, which convert to floats. All else holds Numbers as objects."""

import copy
from typing import Any

import numpy as np

from .._number import Number
from .._number.access import like, rows_of
from .._number.operands import operand
from .twin import Function


def statistic(original: Function, table: Any, /, *arguments: Any, **options: Any) -> Any:
    """The mean, median, variance or deviation of a Series, or along an axis of a DataFrame."""
    if arguments or options.keys() - {"axis", "skipna", "ddof"}:
        return NotImplemented
    name, axis = original.__name__, options.pop("axis", 0)
    if table.ndim == 2:
        if axis is None:
            return NotImplemented
        return table.astype(object).apply(lambda line: _reduced(name, line, **options), axis=axis)
    return _reduced(name, table, **options)


def _reduced(name: str, series: Any, skipna: bool = True, ddof: int = 1) -> Any:
    x = (series.dropna() if skipna else series).to_numpy()
    x = operand(x.tolist())
    x = x[~np.isnan(x)] if skipna and isinstance(x, Number) else x
    return getattr(np, name)(x, **{"ddof": ddof} if name in ("var", "std") else {})


def linear_window(original: Function, window: Any, /, *arguments: Any, **options: Any) -> Any:
    """A moving sum or mean is linear in the data, so the original runs on each coefficient."""
    table, x = window.obj, operand(window.obj.to_numpy())
    if not isinstance(x, Number) or rows_of(x).dtype != float or window.on is not None:
        return NotImplemented
    axes = dict(zip(("index", "columns"), table.axes))
    results, is_missing = [], np.isnan(rows_of(x)[0])
    if not np.isfinite(rows_of(x)[:, ~is_missing]).all():  # pandas would skip these too
        return NotImplemented
    for row in rows_of(x):
        own = copy.copy(window)
        vars(own).pop("_cache", None)
        own.obj = type(table)(np.where(is_missing, np.nan, row), **axes)
        results.append(original(own, *arguments, **options))
    first = results[0]
    elements = np.asarray(like(x, np.array([each.to_numpy() for each in results])))
    labels = {"name": table.name} if table.ndim == 1 else {"columns": first.columns}
    return type(first)(elements, index=first.index, **labels)
