# Steps that call Python, or a ufunc's inner loop with what NumPy does round it.
# Part of executor.pyx.

from libc.math cimport NAN

cdef enum:
    MAX_LOOP_ARGUMENTS = 8

cdef extern from "loop_errors.h" nogil:
    int take_float_flags()
    bint thread_has_exception()

# The fields in NumPy's own .pxd vary by release, and a missing one becomes a Python attribute.
cdef extern from "numpy/ufuncobject.h":
    ctypedef struct UfuncFields "PyUFuncObject":
        int nin, nout, nargs, ntypes
        cnp.PyUFuncGenericFunction* functions
        void** data
        const char* types

ctypedef void (*InnerLoop)(char**, const Py_ssize_t*, const Py_ssize_t*, void*) noexcept nogil


def float_loop(cnp.ufunc ufunc not None, bint is_complex=False):
    """Return the position of a ufunc's all-float64 loop, or None.

    With `is_complex`, the last argument and the result are complex128.
    """
    cdef const UfuncFields* function = <UfuncFields*> <void*> ufunc
    cdef int loop, i, wanted
    if function.functions == NULL or function.nout != 1 or function.nin > (2 if is_complex else 4):
        return None
    for loop in range(function.ntypes):
        for i in range(function.nargs):
            wanted = cnp.NPY_CDOUBLE if is_complex and i >= function.nin - 1 else cnp.NPY_DOUBLE
            if function.types[loop * function.nargs + i] != wanted:
                break
        else:
            if function.functions[loop] != NULL:
                return loop
    return None


cdef inline double* row_of(Operand operand, const Block* block) noexcept nogil:
    return block.scratch + operand.row * block.stride if operand.size else NULL


cdef inline int find_arguments(const Step* step, const Block* block, char** rows) noexcept nogil:
    """Return their number. A step has three operands, so `beta` holds the row of a fourth."""
    rows[0], rows[1] = <char*> row_of(step.a, block), <char*> row_of(step.b, block)
    rows[2] = <char*> row_of(step.c, block)
    if step.beta < 0:
        return 1 + (step.b.size > 0) + (step.c.size > 0)
    rows[3] = <char*> (block.scratch + <Py_ssize_t> step.beta * block.stride)
    return 4


cdef inline void run_inner(
    const UfuncFields* ufunc, size_t loop, char** arguments, Py_ssize_t count,
    const Py_ssize_t* strides,
) noexcept nogil:
    # SciPy's loops would take the flags that the kernels left for their own.
    take_float_flags()
    (<InnerLoop> <void*> ufunc.functions[loop])(
        arguments, &count, strides, NULL if ufunc.data == NULL else ufunc.data[loop]
    )


cdef inline bint is_whole(double x) noexcept nogil:
    return -2147483647.0 <= x <= 2147483647.0 and x == <double> <int> x


cdef void run_loop(const Step* step, const Block* block) noexcept nogil:
    """`function` is the ufunc, and `gamma` the one of its results that is wanted.

    `data` is the position of its loop. A second byte that is not 0 is one more than that of a loop
    whose first argument is an integer, which then serves the points where that argument is whole.
    If the two loops are the same, the other points get NaN.
    """
    cdef const UfuncFields* ufunc = <UfuncFields*> step.function
    cdef size_t loop = <size_t> step.data & 255, whole_loop = <size_t> step.data >> 8
    cdef char* rows[MAX_LOOP_ARGUMENTS]
    cdef char* arguments[MAX_LOOP_ARGUMENTS]
    cdef Py_ssize_t strides[MAX_LOOP_ARGUMENTS]
    cdef double unwanted[MAX_BLOCK_POINTS]
    # Older SciPy takes a C long. On Windows that is the low half of one of these, which lies first.
    cdef Py_ssize_t wholes[MAX_BLOCK_POINTS]
    cdef double* out = row_of(step.out, block)
    cdef const double* first = row_of(step.a, block)
    cdef Py_ssize_t i, start, end = 0
    cdef bint takes_whole
    find_arguments(step, block, rows)
    for i in range(ufunc.nin, ufunc.nargs):
        rows[i] = <char*> (out if i == ufunc.nin + <int> step.gamma else &unwanted[0])
    while end < block.width:
        start, takes_whole = end, whole_loop and is_whole(first[end])
        end = start + 1 if whole_loop else block.width
        while end < block.width and is_whole(first[end]) == takes_whole:
            end += 1
        for i in range(ufunc.nargs):
            arguments[i], strides[i] = rows[i] + start * sizeof(double), sizeof(double)
        if takes_whole:
            for i in range(start, end):
                wholes[i] = <Py_ssize_t> first[i]
            arguments[0], strides[0] = <char*> &wholes[start], sizeof(Py_ssize_t)
            run_inner(ufunc, whole_loop - 1, arguments, end - start, strides)
        elif loop + 1 != whole_loop:
            run_inner(ufunc, loop, arguments, end - start, strides)
        else:
            for i in range(start, end):
                out[i] = NAN


cdef int propagate() except -1:
    """Hand the exception that a loop has set to Cython."""
    return -1


cdef inline Py_ssize_t loop_status() noexcept nogil:
    if not thread_has_exception():
        return 0
    with gil:
        try:
            propagate()
        except BaseException as error:
            pending.error = error
    return -1


cdef Py_ssize_t call_loop(const Step* step, const Block* block) noexcept nogil:
    """The value of a rule. Like the kernels, it ignores the floating-point flags."""
    run_loop(step, block)
    return loop_status()


cdef inline void interleave(
    double* pairs, const double* real, const double* imaginary, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(count):
        pairs[2 * at] = real[at]
        pairs[2 * at + 1] = imaginary[at]


cdef Py_ssize_t call_complex_loop(const Step* step, const Block* block) noexcept nogil:
    """As `call_loop` on a + ib, after a real c if there is one. The parts go to two rows."""
    cdef const UfuncFields* ufunc = <UfuncFields*> step.function
    cdef size_t loop = <size_t> step.data
    cdef double given[2 * MAX_BLOCK_POINTS]
    cdef double found[2 * MAX_BLOCK_POINTS]
    cdef double* out = row_of(step.out, block)
    cdef char* arguments[3]
    cdef Py_ssize_t strides[3]
    cdef Py_ssize_t at
    interleave(given, row_of(step.a, block), row_of(step.b, block), block.width)
    arguments[0], strides[0] = <char*> row_of(step.c, block), sizeof(double)
    arguments[ufunc.nin - 1], arguments[ufunc.nin] = <char*> given, <char*> found
    strides[ufunc.nin - 1] = strides[ufunc.nin] = 2 * sizeof(double)
    run_inner(ufunc, loop, arguments, block.width, strides)
    for at in range(block.width):
        out[at] = found[2 * at]
        out[block.stride + at] = found[2 * at + 1]
    return loop_status()


cdef Py_ssize_t call_helper_loop(const Step* step, const Block* block) noexcept nogil:
    """A SciPy value that float code never computes, and so nothing to complain of."""
    if (<const Run*> block).mutes_helpers:
        with gil:
            PyErr_SetNone(FloatingPointError)  # SciPy warns of nothing while an exception is set
            run_loop(step, block)
            PyErr_Clear()
        return 0
    run_loop(step, block)
    if thread_has_exception():
        with gil:
            PyErr_Clear()
    return 0


cdef Py_ssize_t call_python(const Step* step, const Block* block) noexcept nogil:
    """`function` is any Python function of arrays."""
    cdef char* rows[MAX_LOOP_ARGUMENTS]
    cdef int count = find_arguments(step, block, rows)
    return call_back(step.function, <double**> rows, count, row_of(step.out, block), block.width)


cdef Py_ssize_t call_users_loop(const Step* step, const Block* block) noexcept nogil:
    """A primitive's value. `alpha` tells the program's primitives apart.

    A block that raises a new flag is redone by NumPy, which applies `np.errstate`.
    """
    cdef Run* run = <Run*> block
    if call_loop(step, block) < 0:
        return -1
    cdef uint64_t flags = <uint64_t> take_float_flags() << 4 * (<int> step.alpha % 16)
    if not flags & ~run.reported_flags:
        return 0
    run.reported_flags |= flags
    return call_python(step, block)


cdef bint scipy_warns() except -1:
    return "warn" in special_error_state().values()


addresses = {
    "call_loop": <size_t> call_loop,
    "call_complex_loop": <size_t> call_complex_loop,
    "call_helper_loop": <size_t> call_helper_loop,
    "call_python": <size_t> call_python,
    "call_users_loop": <size_t> call_users_loop,
}
