"""The block executor: programs, which are lists of kernel steps, run on a block of points."""

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals, PyErr_Clear, PyErr_SetNone
from cpython.float cimport PyFloat_AS_DOUBLE
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

from steps cimport UNROLLED_STRIDE, Block, Operand, Segment, Step

import threading

import numpy as np

from truncad._scipy import special_error_state

cnp.import_array()

cdef extern from "cpu.h":
    bint cpu_runs_avx2()
    bint cpu_runs_avx512()

cdef enum:
    MAX_POINT_ARGUMENTS = 32
    MAX_BLOCK_POINTS = 128
    CACHE_LINE = 64
    # A longer series is not worth a pass just to clear the signs of its zeros.
    MAX_TIDIED_ROWS = 1024
    # A program keeps scratch of up to this many bytes between one-point calls.
    KEPT_BYTES = 1 << 20
    # A one-point call releases the GIL from this cost, in multiply-adds.
    LONG_POINT = 100_000

ctypedef Py_ssize_t (*Kernel)(const Step*, const Block*) noexcept nogil

cdef struct Run:
    # Every block is the first field of one of these, which the steps in loops.pxi rely on.
    Block block
    uint64_t reported_flags
    bint mutes_helpers

# Kernels cannot raise: an exception waits here until its thread leaves them.
cdef object pending = threading.local()


def instruction_sets():
    """Return the kernel sets that this processor runs, slowest first."""
    return ["baseline"] + ["avx2"] * cpu_runs_avx2() + ["avx512"] * cpu_runs_avx512()


cdef int call_back(
    void* function, double** rows, int count, double* out, Py_ssize_t width
) noexcept with gil:
    """Call a Python function on copies of `count` rows."""
    cdef int i
    try:
        arguments = [np.array(<double[:width]> rows[i]) for i in range(count)]
        np.copyto(np.asarray(<double[:width]> out), (<object> function)(*arguments))
    except BaseException as error:
        pending.error = error
        return -1
    return 0


callback_address = <size_t> call_back

include "loops.pxi"


cdef int poll_signals() noexcept with gil:
    try:
        PyErr_CheckSignals()
    except BaseException as error:
        pending.error = error
        return -1
    return 0


cdef int raise_pending() except -1:
    raise pending.__dict__.pop("error")


cdef inline int run_steps(
    const Step* step, const Step* end, const Block* block,
    Py_ssize_t* fuel, Py_ssize_t patience, const bint* stopped,
) noexcept nogil:
    """Return 0, or -1 with an exception pending, or 1 if another thread said stop."""
    cdef Py_ssize_t skipped, left = fuel[0]
    while step < end:
        skipped = step.kernel(step, block)
        step += 1
        if skipped:
            if skipped < 0:
                return -1
            step += skipped
        left -= 1
        if left == 0:
            left = patience
            if stopped[0]:
                return 1
            if poll_signals() < 0:
                return -1
    fuel[0] = left
    return 0


include "nested.pxi"


cdef class ProductTable:
    """The multiplication table of an algebra, as the kernels read it."""

    def __init__(
        self,
        const int[::1] starts,
        const int[::1] segment_starts=None,
        const int[:, ::1] segments=None,
        const int[::1] partners=None,
        const int[::1] targets=None,
        const double[::1] weights=None,
        bint is_monomial=False,
    ):
        self.table.is_monomial = is_monomial
        self.arrays = starts, segment_starts, segments, partners, targets, weights
        self.table.top = starts.shape[0] - 2
        self.table.starts = &starts[0]
        if segment_starts is not None:
            self.table.segment_starts = &segment_starts[0]
            if segments.shape[0]:
                self.table.segments = <const Segment*> &segments[0, 0]
                self.table.targets = &targets[0]
                if partners is not None:
                    self.table.partners = &partners[0]
                if weights is not None:
                    self.table.weights = &weights[0]


cdef void read_step(Step* step, const int64_t[::1] words, const double[::1] constants):
    cdef Operand* operands[4]
    cdef int i
    operands[:] = [&step.out, &step.a, &step.b, &step.c]
    step.kernel = <Kernel> <size_t> words[0]
    for i in range(4):
        operands[i].row, operands[i].size = words[1 + 2 * i], words[2 + 2 * i]
    step.function, step.data = <void*> <size_t> words[9], <void*> <size_t> words[10]
    step.alpha, step.beta, step.gamma = constants[0], constants[1], constants[2]


cdef inline Py_ssize_t doubles_between(const double* start, const double* end) noexcept nogil:
    return (<Py_ssize_t> end - <Py_ssize_t> start) // <Py_ssize_t> sizeof(double)


@cython.final
cdef class Program:
    """Steps ready to run. `_backends.kernels.steps` writes them and explains the arguments."""

    def __init__(
        self, const int64_t[:, ::1] words, const double[:, ::1] constants, inputs,
        ProductTable table, *, rows, work_row, out_rows, lanes, block_points, unrolled,
        pointwise, point_store, cost, patience, keep_alive,
    ):
        cdef Py_ssize_t i
        self.step_count, self.input_count = words.shape[0], len(inputs)
        self.steps = <Step*> calloc(self.step_count, sizeof(Step))
        self.inputs = <Layout*> calloc(self.input_count + 1, sizeof(Layout))
        if self.steps == NULL or self.inputs == NULL:
            raise MemoryError("no memory for the steps of a program")
        for i in range(self.step_count):
            read_step(self.steps + i, words[i], constants[i])
            self.has_helpers |= self.steps[i].kernel == call_helper_loop
        for i in range(self.input_count):
            self.inputs[i].row, self.inputs[i].size = inputs[i]
        self.point_store = self.steps[self.step_count - 1]
        if point_store:
            self.point_store.kernel = <Kernel> <size_t> point_store
        self.find_direct_operands(point_store != 0 and block_points == 1, out_rows)
        self.table, self.keep_alive = table, keep_alive
        self.rows, self.work_row, self.out_rows = rows, work_row, out_rows
        self.lanes, self.block_points, self.pointwise = lanes, block_points, pointwise
        self.fixed_stride = UNROLLED_STRIDE if unrolled else 0
        self.cost, self.patience = cost, patience
        self.status_row = self.rare_row = -1
        self.has_point_store = point_store != 0

    cdef void find_direct_operands(self, bint is_plain_point, Py_ssize_t out_rows):
        """See whether one kernel does it all, and so can work on the Numbers' own memory."""
        cdef const Step* step = self.steps
        cdef Py_ssize_t i
        self.direct_a = self.direct_b = -1
        if not (
            is_plain_point and self.step_count == 2 and step.c.size == 0
            and step.out.size == out_rows > 1 and step.out.row == self.point_store.a.row
        ):
            return
        for i in range(self.input_count):
            if step.a.row == self.inputs[i].row:
                self.direct_a = i
            if step.b.row == self.inputs[i].row:
                self.direct_b = i
        if self.direct_b < 0:
            self.direct_a = -1

    cdef int run_directly(
        self, void* memory, const double** inputs, double* out
    ) noexcept nogil:
        cdef Step step = self.steps[0]
        cdef Block block
        cdef Py_ssize_t k
        block.scratch, block.work, block.table = out, <double*> memory, &self.table.table
        block.stride = block.width = 1
        step.out.row = 0
        step.a.row = doubles_between(out, inputs[self.direct_a])
        step.b.row = doubles_between(out, inputs[self.direct_b])
        step.kernel(&step, &block)
        # As the store would: a NaN value spreads, and no zero has a sign.
        cdef double offset = 0 if out[0] == out[0] else out[0]
        if self.out_rows <= MAX_TIDIED_ROWS or offset != 0:
            for k in range(1, self.out_rows):
                out[k] += offset
        return 0

    def __dealloc__(self):
        free(self.steps)
        free(self.inputs)
        free(self.point_memory)

    cdef size_t bytes_for(self, Py_ssize_t width) noexcept nogil:
        cdef Py_ssize_t stride = self.fixed_stride or width
        return (self.rows * stride + self.out_rows * (width + 1)) * sizeof(double) + CACHE_LINE

    cdef double* lay_out(self, Block* block, void* memory, Py_ssize_t width) noexcept nogil:
        """Point a block at its memory. Return room for an output of `width` points."""
        block.scratch = <double*> ((<size_t> memory + CACHE_LINE - 1) & -<size_t> CACHE_LINE)
        block.stride, block.width = self.fixed_stride or width, width
        block.work = block.scratch + self.work_row * block.stride
        block.table = &self.table.table
        block.outs = <double**> (block.scratch + self.rows * block.stride + self.out_rows * width)
        return block.scratch + self.rows * block.stride

    cdef void write_to_spare(self, Block* block, double* spare) noexcept nogil:
        cdef Py_ssize_t i
        block.out_at = 0
        for i in range(self.out_rows):
            block.outs[i] = spare + i * block.width

    cdef void fill_spare_lanes(self, const Block* block, Py_ssize_t count) noexcept nogil:
        """They repeat the last of `count` points, so they take no slow path of their own."""
        cdef Py_ssize_t i, k, at
        cdef double* row
        if count == block.width:
            return
        for i in range(self.input_count):
            for k in range(self.inputs[i].size):
                row = block.scratch + (self.inputs[i].row + k) * block.stride
                for at in range(count, block.width):
                    row[at] = row[count - 1]

    cdef int run_loaded(self, const Block* block, Py_ssize_t count) except -1:
        """Run on a block that the caller has laid out, and has loaded with `count` points."""
        self.fill_spare_lanes(block, count)
        return raise_pending() if run_alone(<void*> self, block) else 0

    cdef Py_ssize_t first_failure(self, const Block* block, Py_ssize_t count) noexcept nogil:
        if self.status_row < 0:
            return -1
        return first_set(block.scratch + self.status_row * block.stride, count)

    cdef int run_point_in(
        self, void* memory, const double** inputs, double* out, bint interruptible,
        bint mutes_helpers,
    ) noexcept nogil:
        if self.direct_a >= 0:
            return self.run_directly(memory, inputs, out)
        cdef Run run
        cdef Block* block = &run.block
        run.reported_flags, run.mutes_helpers = 0, mutes_helpers
        cdef Py_ssize_t i, k, at, width = 1 if self.pointwise else self.lanes
        cdef Py_ssize_t fuel = self.patience if interruptible else -1
        cdef double* spare = self.lay_out(block, memory, width)
        cdef double* row
        cdef double x
        cdef bint stopped = False
        cdef const Step* last = self.steps + self.step_count - 1
        for i in range(self.input_count):
            row = block.scratch + self.inputs[i].row * block.stride
            if block.stride == 1:
                memcpy(row, inputs[i], self.inputs[i].size * sizeof(double))
                continue
            for k in range(self.inputs[i].size):
                # Eight lanes serve every kernel set, and a constant count unrolls.
                x = inputs[i][k]
                if self.fixed_stride:
                    for at in range(8):
                        row[at] = x
                else:
                    for at in range(width):
                        row[at] = x
                row += block.stride
        if width == 1 and self.has_point_store:
            block.out = out
            if run_steps(self.steps, last, block, &fuel, self.patience, &stopped):
                return -1
            self.point_store.kernel(&self.point_store, block)
        else:
            self.write_to_spare(block, spare)
            if run_block(<void*> self, &run, &fuel, &stopped):
                return -1
            for k in range(self.out_rows):
                out[k] = spare[k * width]
        return self.first_failure(block, 1) == 0

    cdef int run_point(self, const double** inputs, double* out) except -1:
        """Run on one point whose inputs are contiguous coefficients. Return whether it fails."""
        cdef size_t size
        cdef int status
        # With the GIL in hand, muting is quicker than asking whether there is need.
        cdef bint mutes = self.has_helpers and (self.cost < LONG_POINT or scipy_warns())
        # Taking the kept memory under the GIL keeps other threads and callbacks out of it.
        cdef void* memory = self.point_memory
        self.point_memory = NULL
        size = self.bytes_for(1 if self.pointwise else self.lanes)
        if memory == NULL:
            memory = malloc(size)
            if memory == NULL:
                raise MemoryError(f"no memory for {size} bytes of scratch")
        if self.cost < LONG_POINT:
            status = self.run_point_in(memory, inputs, out, True, mutes)
        else:
            with nogil:
                status = self.run_point_in(memory, inputs, out, True, mutes)
        if self.point_memory == NULL and size <= KEPT_BYTES:
            self.point_memory = memory
        else:
            free(memory)
        return raise_pending() if status < 0 else status

    def at_point(self, tuple arguments):
        """Return the output rows for float arguments, or None for other kinds or a failure."""
        cdef double values[MAX_POINT_ARGUMENTS]
        cdef const double* pointers[MAX_POINT_ARGUMENTS]
        cdef Py_ssize_t i
        cdef cnp.npy_intp rows = self.out_rows
        if len(arguments) != self.input_count or self.input_count > MAX_POINT_ARGUMENTS:
            return None
        for i in range(self.input_count):
            if not isinstance(arguments[i], float) or self.inputs[i].size != 1:
                return None
            values[i] = PyFloat_AS_DOUBLE(arguments[i])
            pointers[i] = values + i
        cdef cnp.ndarray out = cnp.PyArray_EMPTY(1, &rows, cnp.NPY_DOUBLE, 0)
        return None if self.run_point(pointers, <double*> cnp.PyArray_DATA(out)) else out


include "batch.pxi"
