"""One kernel set. The build compiles this file once for each instruction set."""

cimport cython
from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, NAN, erf, erfc
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

from simd cimport (
    HAS_FMA, LANES, any_lane, blend, is_equal, is_less, is_unequal, lane, lanemask, madd, madd_one,
    magnitude, nan_where, prefetch, splat, vec, vector_sincos,
)
from steps cimport UNROLLED_STRIDE, Block, Operand, Segment, Step, Table
from truncad._backends.kernels.executor cimport ProductTable

cdef enum:
    ROW_VECTORS = UNROLLED_STRIDE // LANES

include "rows.pxi"
include "products.pxi"
include "rowwise.pxi"
include "values.pxi"
include "accumulator.pxi"
include "elements.pxi"
include "horner.pxi"

lanes = LANES
unrolled_stride = UNROLLED_STRIDE
has_fma = bool(HAS_FMA)
addresses = {}


cdef void publish(str name, void* kernel):
    addresses[name] = <size_t> kernel


publish("accumulate", <void*> accumulate)
publish("linear", <void*> linear)
publish("fill", <void*> fill)
publish("with_value", <void*> with_value)
publish("select", <void*> select_rows)
publish("initial_degree", <void*> initial_degree)
publish("clear_below", <void*> clear_below)
publish("clear_rows", <void*> clear_rows)
publish("is_peak", <void*> is_peak)
publish("skip_unless", <void*> skip_unless)
publish("store", <void*> store)
publish("store_one_point", <void*> store_one_point)
publish("value_sincos", <void*> value_sincos)
publish("call_scalar", <void*> call_scalar)
publish("call_native", <void*> call_native)
publish("libm_erf", <void*> erf)
publish("libm_erfc", <void*> erfc)

# Written by csrc/generate: the recurrences, looped and unrolled, and the maps over values.
include "generated.pxi"
