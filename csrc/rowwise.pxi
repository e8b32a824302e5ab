# Steps that treat each coefficient by itself, and so need no version per order.

# The executor's `call_back`.
ctypedef int (*Callback)(void*, double**, int, double*, Py_ssize_t) noexcept nogil


cdef inline void linear_run(
    double* out, const double* a, const double* b, double alpha, double beta, Py_ssize_t count
) noexcept nogil:
    """out = alpha a + beta b on `count` doubles; either operand may be NULL."""
    cdef Py_ssize_t v, vectors = count // LANES
    cdef vec* target = <vec*> out
    cdef const vec* xs = <const vec*> a
    cdef const vec* ys = <const vec*> b
    if a == NULL and b == NULL:
        memset(out, 0, count * sizeof(double))
    elif a != NULL and b != NULL:
        for v in range(vectors):
            target[v] = splat(alpha) * xs[v] + splat(beta) * ys[v]
        for v in range(vectors * LANES, count):
            out[v] = alpha * a[v] + beta * b[v]
    else:
        if a == NULL:
            a, xs, alpha = b, ys, beta
        for v in range(vectors):
            target[v] = splat(alpha) * xs[v]
        for v in range(vectors * LANES, count):
            out[v] = alpha * a[v]


cdef Py_ssize_t linear(const Step* step, const Block* block) noexcept nogil:
    """out = alpha a + beta b + gamma, each operation rounded as in float code."""
    cdef Series out = series_of(&step.out, block)
    cdef Series a = series_of(&step.a, block), b = series_of(&step.b, block)
    cdef Py_ssize_t row, at, both, width = block.width
    cdef double alpha = step.alpha, beta = step.beta, gamma = step.gamma
    cdef vec value
    for at in range(vectors_in(width)):
        value = splat(alpha) * get(a.rows, at, width)
        if b.size:
            value = value + splat(beta) * get(b.rows, at, width)
        put(out.rows, at, width, value + splat(gamma))
    if width == 1:
        both = max(1, min(a.size, b.size))
        linear_run(out.rows + 1, a.rows + 1, b.rows + 1, alpha, beta, both - 1)
        linear_run(
            out.rows + both, a.rows + both if a.size > both else NULL,
            b.rows + both if b.size > both else NULL, alpha, beta, out.size - both,
        )
        return 0
    for row in range(1, out.size):
        at = row * block.stride
        linear_run(
            out.rows + at, a.rows + at if stores(&a, row) else NULL,
            b.rows + at if stores(&b, row) else NULL, alpha, beta, width,
        )
    return 0


cdef inline vec coefficient(
    const Series* x, Py_ssize_t row, Py_ssize_t at, const Block* block
) noexcept nogil:
    return get(x.rows + row * block.stride, at, block.width) if stores(x, row) else splat(0)


cdef Py_ssize_t fill(const Step* step, const Block* block) noexcept nogil:
    """Set every row of out to alpha."""
    cdef Py_ssize_t row
    for row in range(step.out.row, step.out.row + step.out.size):
        fill_row(block.scratch + row * block.stride, step.alpha, block.width)
    return 0


cdef Py_ssize_t with_value(const Step* step, const Block* block) noexcept nogil:
    """out = a, with the value of b."""
    cdef Series out = series_of(&step.out, block), a = series_of(&step.a, block)
    cdef Py_ssize_t row, at
    memcpy(out.rows, row_of(&step.b, block), block.width * sizeof(double))
    for row in range(1, out.size):
        at = row * block.stride
        linear_run(
            out.rows + at, a.rows + at if stores(&a, row) else NULL, NULL, 1, 0, block.width
        )
    return 0


cdef Py_ssize_t select_rows(const Step* step, const Block* block) noexcept nogil:
    """out = a where c is not 0, else b. out may be b."""
    cdef Series out = series_of(&step.out, block)
    cdef Series a = series_of(&step.a, block), b = series_of(&step.b, block)
    cdef const double* mask = row_of(&step.c, block)
    cdef Py_ssize_t row, at, width = block.width
    for row in range(out.size):
        for at in range(vectors_in(width)):
            put(out.rows + row * block.stride, at, width, blend(
                is_unequal(get(mask, at, width), splat(0)),
                coefficient(&a, row, at, block), coefficient(&b, row, at, block),
            ))
    return 0


cdef Py_ssize_t initial_degree(const Step* step, const Block* block) noexcept nogil:
    """out = a lower bound on the order to which a - a_0 vanishes; inf if it is all zeros."""
    cdef Series a = series_of(&step.a, block)
    cdef const int* starts = block.table.starts
    cdef Py_ssize_t degree, row, at
    cdef vec bound, x, here
    for at in range(vectors_in(block.width)):
        bound = splat(INFINITY)
        for degree in range(1, block.table.top + 1):
            for row in range(starts[degree], min(starts[degree + 1], a.size)):
                x = coefficient(&a, row, at, block)
                # An undefined coefficient may stand for a power between two degrees.
                here = blend(is_equal(x - x, splat(0)), splat(degree), splat(degree - 1))
                here = blend(is_equal(x, splat(0)), bound, here)
                bound = blend(is_less(here, bound), here, bound)
        put(row_of(&step.out, block), at, block.width, bound)
    return 0


cdef Py_ssize_t clear_below(const Step* step, const Block* block) noexcept nogil:
    """out = a, with zeros in the degrees below b."""
    cdef Series out = series_of(&step.out, block), a = series_of(&step.a, block)
    cdef const double* bound = row_of(&step.b, block)
    cdef const int* starts = block.table.starts
    cdef Py_ssize_t degree, row, at, width = block.width
    for degree in range(block.table.top + 1):
        for row in range(starts[degree], min(starts[degree + 1], out.size)):
            for at in range(vectors_in(width)):
                put(out.rows + row * block.stride, at, width, blend(
                    is_less(splat(degree), get(bound, at, width)),
                    splat(0), coefficient(&a, row, at, block),
                ))
    return 0


cdef Py_ssize_t clear_rows(const Step* step, const Block* block) noexcept nogil:
    """Zero the out.size rows of out that `data` lists."""
    cdef Py_ssize_t i
    for i in range(step.out.size):
        fill_row(
            row_of(&step.out, block) + (<const int*> step.data)[i] * block.stride, 0, block.width
        )
    return 0


cdef Py_ssize_t is_peak(const Step* step, const Block* block) noexcept nogil:
    """out = 1 where a falls on every side. With several variables, a callback decides."""
    cdef Series a = series_of(&step.a, block)
    cdef double* out = row_of(&step.out, block)
    cdef double* packed = block.work
    cdef Py_ssize_t at, row, degree, width = block.width, count = a.size * block.width
    cdef bint is_undecided = False
    for at in range(width):
        out[at], degree = 0, 1
        for row in range(1, a.size):
            degree += row == block.table.starts[degree + 1]
            if a.rows[row * block.stride + at] != 0:
                out[at] = degree % 2 == 0 and a.rows[row * block.stride + at] < 0
                break
        is_undecided |= out[at] != 0 and block.table.segment_starts != NULL
    if is_undecided:
        for row in range(a.size):
            memcpy(packed + row * width, a.rows + row * block.stride, width * sizeof(double))
        if (<Callback> step.function)(step.data, &packed, 1, packed + count, count) < 0:
            return -1
        memcpy(out, packed + count, width * sizeof(double))
    return 0


cdef Py_ssize_t skip_unless(const Step* step, const Block* block) noexcept nogil:
    """Skip the next out.size steps if a is 0 at every point."""
    cdef const double* mask = row_of(&step.a, block)
    cdef Py_ssize_t at
    for at in range(vectors_in(block.width)):
        if any_lane(is_unequal(get(mask, at, block.width), splat(0))):
            return 0
    return step.out.size


cdef Py_ssize_t store(const Step* step, const Block* block) noexcept nogil:
    """Write a, times the factors in `data`, to output rows out.row, out.row + b.row, ...

    Or, if `function` lists out.size pairs, to each first output row the second row of a.
    A NaN value makes every coefficient NaN.
    """
    cdef Series a = series_of(&step.a, block)
    cdef const double* factors = <const double*> step.data
    cdef const int* picks = <const int*> step.function
    cdef Py_ssize_t i, row, at, v, width = block.width, vectors = width // LANES
    cdef const vec* values = <const vec*> a.rows
    cdef const vec* source
    cdef double* target
    cdef vec value, x, scale, zero
    for i in range(step.out.size):
        row = i if picks == NULL else picks[2 * i + 1]
        at = step.out.row + i * step.b.row if picks == NULL else picks[2 * i]
        target = block.outs[at] + block.out_at
        scale = splat(1 if factors == NULL else factors[row])
        # Adding +0 clears the sign of a zero derivative; adding -0 changes nothing.
        zero = splat(0.0 if row else -0.0)
        if width > 1 and stores(&a, row):
            source = <const vec*> (a.rows + row * block.stride)
            for v in range(vectors):
                value = values[v]
                (<vec*> target)[v] = nan_where(
                    is_unequal(value, value), madd(source[v], scale, zero)
                )
                prefetch(target + v * LANES, width)
            continue
        for at in range(vectors_in(width)):
            value = get(a.rows, at, width)
            x = madd(coefficient(&a, row, at, block), scale, zero)
            put(target, at, width, nan_where(is_unequal(value, value), x))
    return 0


cdef Py_ssize_t store_one_point(const Step* step, const Block* block) noexcept nogil:
    """`store` of a whole series as it is, for one point with contiguous coefficients."""
    cdef const double* a = row_of(&step.a, block)
    cdef double* out = block.out
    cdef double offset = 0 if a[0] == a[0] else NAN
    cdef Py_ssize_t row, size = step.a.size
    out[0] = a[0]
    for row in range(1, size):
        out[row] = a[row] + offset
    for row in range(size, step.out.size):
        out[row] = offset
    return 0
