# Steps on values alone: out = function(a) or function(a, b). Truth is 1 or 0.

ctypedef vec (*VectorUnary)(vec) noexcept nogil
ctypedef vec (*VectorBinary)(vec, vec) noexcept nogil
ctypedef double (*ScalarUnary)(double) noexcept nogil
ctypedef void (*NativeStage)(double*, Py_ssize_t, double**, Py_ssize_t) noexcept nogil


cdef inline vec truth(lanemask mask) noexcept nogil:
    return blend(mask, splat(1), splat(0))


cdef Py_ssize_t value_sincos(const Step* step, const Block* block) noexcept nogil:
    """The cosine goes to the row after the sine."""
    cdef const double* a = row_of(&step.a, block)
    cdef double* sines = row_of(&step.out, block)
    cdef double* cosines = sines + block.stride
    cdef Py_ssize_t at, width = block.width
    cdef vec sine, cosine
    for at in range(vectors_in(width)):
        vector_sincos(get(a, at, width), &sine, &cosine)
        put(sines, at, width, sine)
        put(cosines, at, width, cosine)
    return 0


cdef Py_ssize_t call_scalar(const Step* step, const Block* block) noexcept nogil:
    cdef const double* a = row_of(&step.a, block)
    cdef double* out = row_of(&step.out, block)
    cdef Py_ssize_t at
    for at in range(block.width):
        out[at] = (<ScalarUnary> step.function)(a[at])
    return 0


cdef Py_ssize_t call_native(const Step* step, const Block* block) noexcept nogil:
    (<NativeStage> step.function)(block.scratch, block.width, block.outs, block.out_at)
    return 0
