# Indexing, as truncad/_number/indexing.py has it. Errors are left to the plain path.

cdef object ALL = slice(None)


cdef inline bint is_basic(part) noexcept:
    return type(part) is slice or type(part) is int or part is None or part is Ellipsis


cdef cnp.ndarray indexed(cnp.ndarray rows, index):
    """A view with every row indexed, or None if the index is advanced or does not fit."""
    if is_basic(index):
        whole = ALL, index
    elif type(index) is tuple:
        for part in <tuple> index:
            if not is_basic(part):
                return None
        whole = (ALL,) + <tuple> index
    else:
        return None
    try:
        return rows[whole]
    except (IndexError, TypeError, ValueError):
        return None


cdef cnp.ndarray taken(cnp.ndarray rows, cnp.ndarray index):
    """A copy, by a vector of positions or a mask along the first axis; else None."""
    cdef int kind = cnp.PyArray_TYPE(index)
    # `take` would first copy the whole of any other array.
    if index.ndim != 1 or not cnp.PyArray_IS_C_CONTIGUOUS(rows):
        return None
    if kind == cnp.NPY_BOOL and index.shape[0] == rows.shape[1]:
        return rows.compress(index, 1)
    try:
        return rows.take(index, 1) if kind == cnp.NPY_INTP else None
    except IndexError:
        return None


cdef inline char* element_of(cnp.ndarray rows, Py_ssize_t at) noexcept:
    """Where an element of a vector starts; NULL if there is no such one."""
    if rows.ndim != 2 or not -rows.shape[1] <= at < rows.shape[1]:
        return NULL
    return rows.data + (at + rows.shape[1] if at < 0 else at) * rows.strides[1]


cdef Core elements(Core x, index):
    cdef cnp.ndarray rows = stored_rows(x)
    cdef Py_ssize_t at
    cdef char* start
    if rows is None:
        return None
    if read_whole(index, &at) and (start := element_of(rows, at)) != NULL:
        return single_at(x._space, start, rows.strides[0])
    rows = taken(rows, <cnp.ndarray> index) if type(index) is ndarray_type else indexed(rows, index)
    return None if rows is None else number_of(x._space, rows)


cdef bint assigned(Core x, index, given) except -1:
    cdef cnp.ndarray rows = stored_rows(x)
    cdef View source, target
    if rows is None or not cnp.PyArray_ISWRITEABLE(rows):
        return False
    cdef cnp.ndarray part = indexed(rows, index)
    owner = viewed(&source, given, x._space)
    if part is None or owner is None or not view_axes(&target, part, 1):
        return False
    if not (fits_in(&source.shape, &target.shape) and is_small(&target.shape, x._space)):
        return False
    if type(index) is int and source.rows > 1 and source.shape.ndim:  # it may be a shuffle
        return False
    # The source may overlap the target.
    cdef cnp.ndarray copy = zero_rows(rows.shape[0], &target.shape)
    cdef Py_ssize_t size = size_of(&target.shape)
    gather(&source, &target.shape, 0, size, <double*> copy.data, size)
    before_writing(rows)
    cnp.PyArray_CopyInto(part, copy)
    return True


@cython.final
cdef class Elements:
    """An iterator along the first axis, which sees later writes."""

    cdef object number
    cdef Py_ssize_t at, length

    def __iter__(self):
        return self

    def __next__(self):
        if self.at >= self.length:
            self.number = None  # it would count as a holder of the rows
            raise StopIteration
        self.at += 1
        return self.number[<object> (self.at - 1)]
