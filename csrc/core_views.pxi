# Operands as plain memory: the one place that decides which of them take the short cuts for arrays.

cdef enum:
    MAX_AXES = 8

cdef struct Shape:
    int ndim
    cnp.npy_intp lengths[MAX_AXES]

cdef struct View:
    # Rows of float64. A plain operand has one row.
    char* start
    Py_ssize_t rows, row_stride
    Shape shape
    Py_ssize_t strides[MAX_AXES]  # 0 where the length is 1
    bint is_in_c_order            # else a ufunc may answer in another
    double constant               # what `start` points to for a scalar

cdef long long EXACT_INTEGERS = 1LL << 53
cdef bint are_allowed = True


def allow_short_cuts(bint allowed):
    """For tests. Without them, all but the arithmetic of single Numbers takes the plain path."""
    global are_allowed
    are_allowed = allowed


cdef inline bint has_short_cuts(SpaceCore space) noexcept:
    return (
        are_allowed and space is not None and space.programs is not None
        and space.programs.dimension > 1
    )


cdef inline bint is_float_array(cnp.ndarray array) noexcept:
    return cnp.PyArray_TYPE(array) == cnp.NPY_DOUBLE and cnp.PyArray_ISBEHAVED_RO(array)


cdef inline cnp.ndarray stored_rows(x):
    """The rows of an array Number that has the short cuts, else None."""
    if type(x) is not number_type or not has_short_cuts((<Core> x)._space):
        return None
    if type((<Core> x).array) is not ndarray_type:
        return None
    cdef cnp.ndarray rows = <cnp.ndarray> (<Core> x).array
    if is_float_array(rows) and rows.ndim > 1:
        return rows if rows.shape[0] == (<Core> x)._space.programs.dimension else None
    return None


cdef inline bint read_whole(x, Py_ssize_t* number) except -1:
    cdef int overflow = 0
    if type(x) is not int and type(x) is not int64_type:
        return False
    cdef long long whole = PyLong_AsLongLongAndOverflow(x, &overflow)
    number[0] = <Py_ssize_t> whole
    return not overflow and -EXACT_INTEGERS <= whole <= EXACT_INTEGERS and number[0] == whole


cdef inline bint read_scalar(x, double* number) except -1:
    cdef Py_ssize_t whole
    if type(x) is float or type(x) is float64_type:
        number[0] = PyFloat_AS_DOUBLE(x)
    elif read_whole(x, &whole):
        number[0] = whole
    elif type(x) is bool or type(x) is truth_type:
        number[0] = 1 if x else 0
    else:
        return False
    return True


cdef bint view_axes(View* view, cnp.ndarray array, int first) noexcept:
    """Take the axes from `first` on, unless they are too many, empty or broadcast."""
    cdef Py_ssize_t length, stride, slower = PY_SSIZE_T_MAX
    cdef int axis
    view.start, view.shape.ndim, view.is_in_c_order = array.data, array.ndim - first, True
    if view.shape.ndim > MAX_AXES:
        return False
    for axis in range(view.shape.ndim):
        length = view.shape.lengths[axis] = array.shape[first + axis]
        stride = view.strides[axis] = array.strides[first + axis] if length > 1 else 0
        if length == 0 or (length > 1 and stride == 0 and view.shape.ndim > 1):
            return False
        if length > 1:
            view.is_in_c_order &= abs(stride) <= slower
            slower = abs(stride)
    return True


cdef inline void transpose(View* view) noexcept:
    """Of at most two axes, which broadcast as the last two."""
    if view.shape.ndim == 1:
        view.shape.ndim, view.shape.lengths[1], view.strides[1] = 2, 1, 0
    elif view.shape.ndim == 2:
        view.shape.lengths[0], view.shape.lengths[1] = view.shape.lengths[1], view.shape.lengths[0]
        view.strides[0], view.strides[1] = view.strides[1], view.strides[0]


cdef inline object viewed(View* view, x, SpaceCore space):
    """As `viewed_in_any_order`, for axes in C order alone."""
    owner = viewed_in_any_order(view, x, space)
    return owner if owner is not None and view.is_in_c_order else None


cdef object viewed_in_any_order(View* view, x, SpaceCore space):
    """Return what keeps the view's memory alive, or None if x needs the plain path."""
    cdef cnp.ndarray array
    view.is_in_c_order = True
    if type(x) is number_type:
        if (<Core> x)._space is not space:
            return None
        view.rows = space.programs.dimension
        if (<Core> x).coefficients != NULL:
            view.start, view.shape.ndim = <char*> (<Core> x).coefficients, 0
            view.row_stride = sizeof(double)
            return x
        array = stored_rows(x)
        if array is None or not view_axes(view, array, 1):
            return None
        view.row_stride = array.strides[0]
        return array
    view.rows, view.row_stride = 1, 0
    if type(x) is not ndarray_type:
        view.start, view.shape.ndim = <char*> &view.constant, 0
        return x if read_scalar(x, &view.constant) else None
    array = <cnp.ndarray> x
    if not view_axes(view, array, 0):
        return None
    if is_float_array(array):
        return array
    cdef int kind = cnp.PyArray_TYPE(array)
    if not (kind == cnp.NPY_BOOL or cnp.PyTypeNum_ISINTEGER(kind)):
        return None
    if not (view.is_in_c_order and is_small(&view.shape, space)):
        return None
    array = cnp.PyArray_Cast(array, cnp.NPY_DOUBLE)
    return array if view_axes(view, array, 0) else None


cdef inline bint broadcast(Shape* shape, const Shape* other) noexcept:
    """Grow a shape to take in another, if they fit."""
    cdef int axis, more = other.ndim - shape.ndim
    if more > 0:
        for axis in range(other.ndim - 1, -1, -1):
            shape.lengths[axis] = shape.lengths[axis - more] if axis >= more else 1
        shape.ndim = other.ndim
    cdef cnp.npy_intp* own = shape.lengths + shape.ndim - other.ndim
    for axis in range(other.ndim):
        if own[axis] == 1:
            own[axis] = other.lengths[axis]
        elif other.lengths[axis] != 1 and other.lengths[axis] != own[axis]:
            return False
    return True


cdef inline bint fits_in(const Shape* inner, const Shape* outer) noexcept:
    cdef int axis, lead = outer.ndim - inner.ndim
    if lead < 0:
        return False
    for axis in range(inner.ndim):
        if inner.lengths[axis] != 1 and inner.lengths[axis] != outer.lengths[lead + axis]:
            return False
    return True


cdef inline Py_ssize_t size_of(const Shape* shape) noexcept:
    cdef Py_ssize_t size = 1
    cdef int axis
    for axis in range(shape.ndim):
        size *= shape.lengths[axis]
    return size


cdef inline bint is_small(const Shape* shape, SpaceCore space) except -1:
    """Operations on larger Numbers wait, to run together."""
    cdef double entries = space.programs.dimension  # views can broadcast past any integer
    cdef int axis
    for axis in range(shape.ndim):
        entries *= shape.lengths[axis]
    return entries < <Py_ssize_t> promises.MIN_ENTRIES


cdef void gather(
    const View* view, const Shape* shape, Py_ssize_t first, Py_ssize_t count,
    double* rows, Py_ssize_t stride,
) noexcept:
    """Copy `count` elements of a view, broadcast to `shape`, to rows that lie `stride` apart."""
    cdef Py_ssize_t strides[MAX_AXES]
    cdef int axis, outer = shape.ndim, lead = shape.ndim - view.shape.ndim
    cdef Py_ssize_t k, at, run, rest, done = 0, length = 1, step = 0
    cdef const char* place
    cdef double* target
    for axis in range(outer):
        strides[axis] = view.strides[axis - lead] if axis >= lead else 0
    # The last axes make one run, as far as their steps are even.
    while outer and (length == 1 or strides[outer - 1] == step * length):
        outer -= 1
        if length == 1:
            step = strides[outer]
        length *= shape.lengths[outer]
    while done < count:
        place, at, run = view.start, first + done, count - done
        if outer:
            rest, at = at // length, at % length
            run = min(run, length - at)
            for axis in range(outer - 1, -1, -1):
                place += rest % shape.lengths[axis] * strides[axis]
                rest //= shape.lengths[axis]
        place += at * step
        for k in range(view.rows):
            target = rows + k * stride + done
            if step == sizeof(double) and run > 4:
                memcpy(target, place, run * sizeof(double))
            elif step == 0:
                fill(target, (<const double*> place)[0], run)
            else:
                for at in range(run):
                    target[at] = (<const double*> (place + at * step))[0]
            place += view.row_stride
        done += run


cdef inline void fill(double* row, double x, Py_ssize_t count) noexcept:
    cdef Py_ssize_t at
    for at in range(count):
        row[at] = x


cdef inline cnp.ndarray zero_rows(Py_ssize_t rows, const Shape* shape):
    cdef cnp.ndarray array = empty_rows(rows, shape)
    memset(array.data, 0, rows * size_of(shape) * sizeof(double))
    return array


cdef inline cnp.ndarray empty_rows(Py_ssize_t rows, const Shape* shape):
    cdef cnp.npy_intp lengths[MAX_AXES + 1]
    cdef int axis
    lengths[0] = rows
    for axis in range(shape.ndim):
        lengths[axis + 1] = shape.lengths[axis]
    return cnp.PyArray_EMPTY(shape.ndim + 1, lengths, cnp.NPY_DOUBLE, 0)


cdef cnp.ndarray array_of(const View* view, owner, bint has_rows):
    """An ndarray over a view's rows, or over its values alone. A scalar's dies with the view."""
    cdef cnp.npy_intp lengths[MAX_AXES + 1]
    cdef cnp.npy_intp strides[MAX_AXES + 1]
    cdef int axis, skipped = not has_rows
    lengths[0], strides[0] = view.rows, view.row_stride
    for axis in range(view.shape.ndim):
        lengths[axis + 1], strides[axis + 1] = view.shape.lengths[axis], view.strides[axis]
    cdef cnp.ndarray array = cnp.PyArray_New(
        ndarray_type, view.shape.ndim + has_rows, lengths + skipped, cnp.NPY_DOUBLE,
        strides + skipped, view.start, 0, 0, None,
    )
    cnp.set_array_base(array, owner)
    return array


cdef Core number_of(SpaceCore space, cnp.ndarray rows):
    """As `operands.wrap`, for aligned float64 rows of this space."""
    if rows.ndim == 1:
        return single_at(space, rows.data, rows.strides[0])
    cdef Core result = new_number()
    result._space, result.array = space, rows
    return result
