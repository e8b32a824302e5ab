"""Functions whose answers are indices, counts or truths, and so come from the values."""

from typing import Any

import numpy as np

from ..number import Number
from ..operands import value_of
from .registry import handle_each, handles

ON_VALUES = """
    all allclose any argmax argmin argpartition argsort argwhere array_equal array_equiv
    count_nonzero diag_indices_from digitize flatnonzero iscomplex isin isreal lexsort
    may_share_memory nanargmax nanargmin nonzero searchsorted shares_memory size
    tril_indices_from triu_indices_from linalg.matrix_rank
"""


def values_in(x: Any) -> Any:
    if isinstance(x, (list, tuple)):
        return type(x)(map(values_in, x))
    return value_of(x) if isinstance(x, Number) else x


def _on_values(function: Any, *arguments: Any, **options: Any) -> Any:
    return function(*values_in(arguments), **{k: values_in(v) for k, v in options.items()})


handle_each(ON_VALUES, _on_values)
handles("iscomplexobj")(lambda x: x._is_complex())
handles("isrealobj")(lambda x: not x._is_complex())
handles("result_type", elementwise=True)(lambda *operands: np.dtype(object))
