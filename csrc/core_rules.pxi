# A rule on small arrays, with the program that the plain path would run.

cdef enum:
    MAX_OPERANDS = 3
    SCRATCH_BYTES = 1 << 18
    # From this many multiply-adds the executor takes over, which lets other threads run.
    LONG_RUN = 500_000

# All programs share it, so it stays in the cache. NULL while one has it.
cdef void* idle_scratch = NULL


cdef bint run_briefly(
    Program program, const View* views, const Shape* shape, double* out
) except -1:
    """Run a short program with no set-up, or return False to leave it to a batch."""
    global idle_scratch
    cdef Py_ssize_t i, k, count, first = 0, lanes = program.lanes, size = size_of(shape)
    cdef Py_ssize_t width = min(program.block_points, (size + lanes - 1) & -lanes)
    if (
        program.has_helpers or width < lanes or program.cost * size >= LONG_RUN
        or program.bytes_for(width) > SCRATCH_BYTES
    ):
        return False
    cdef void* memory = idle_scratch if idle_scratch != NULL else malloc(SCRATCH_BYTES)
    if memory == NULL:
        return False
    idle_scratch = NULL
    cdef Block block
    cdef double* spare = program.lay_out(&block, memory, width)
    cdef double* row
    program.write_to_spare(&block, spare)
    try:
        while first < size:
            count = min(width, size - first)
            block.width = (count + lanes - 1) & -lanes
            for i in range(program.input_count):
                row = block.scratch + program.inputs[i].row * block.stride
                gather(views + i, shape, first, count, row, block.stride)
            program.run_loaded(&block, count)
            for k in range(program.out_rows):
                memcpy(out + k * size + first, block.outs[k], count * sizeof(double))
            first += count
    finally:
        if idle_scratch == NULL:
            idle_scratch = memory
        else:
            free(memory)
    return True


cdef Core lifted(Py_ssize_t slot, SpaceCore space, int count, x, y, z, bint as_ufunc=True):
    """Apply a rule to the first `count` of x, y and z, or return None for the plain path.

    The result is in C order, or `as_ufunc` in the order that a ufunc would choose.
    """
    cdef View views[MAX_OPERANDS]
    if not has_short_cuts(space):
        return None
    first_owner = viewed_in_any_order(views, x, space)
    second_owner = viewed_in_any_order(views + 1, y, space) if count > 1 else x
    third_owner = viewed_in_any_order(views + 2, z, space) if count > 2 else x
    if first_owner is None or second_owner is None or third_owner is None:
        return None
    cdef Shape shape
    cdef int i, form = 0
    cdef bint has_c_order = False, has_other_order = False
    shape.ndim = 0
    for i in range(count):
        if not views[i].is_in_c_order:
            has_other_order = as_ufunc
        elif views[i].shape.ndim == 2 and views[i].strides[0] and views[i].strides[1]:
            has_c_order = True
        form |= (views[i].rows > 1) << i
        if not broadcast(&shape, &views[i].shape):
            return None
    if not form or not is_small(&shape, space) or (has_other_order and shape.ndim > 2):
        return None
    cdef bint is_transposed = has_other_order and not has_c_order
    if is_transposed:
        shape.lengths[0], shape.lengths[1] = shape.lengths[1], shape.lengths[0]
        for i in range(count):
            transpose(views + i)
    form |= ARRAYS if shape.ndim else 0
    cdef Program program
    try:
        if slot == POWER and count == 2 and views[1].rows == 1 and views[1].shape.ndim == 0:
            program = space.programs.find_power((<double*> views[1].start)[0], form)
        else:
            program = space.programs.find(slot, form)
    except TypeError:  # the plain path notes a refusal
        return None
    if program.input_count != count:
        return None
    cdef const double* operands[MAX_OPERANDS]
    cdef Core result
    if not shape.ndim:
        for i in range(count):
            operands[i] = <double*> views[i].start
        result = blank(space)
        program.run_point(operands, result.coefficients)
        return result
    cdef cnp.ndarray out = empty_rows(program.out_rows, &shape)
    if not run_briefly(program, views, &shape, <double*> out.data):
        owners = first_owner, second_owner, third_owner
        inputs = [array_of(views + i, owners[i], True).copy() for i in range(count)]
        run_batch(program, inputs, (<object> out).shape[1:], out)
    return number_of(space, cnp.PyArray_SwapAxes(out, 1, 2) if is_transposed else out)


cdef bint updated(Py_ssize_t slot, Core x, y) except -1:
    """x += y and the like, for an array x."""
    cdef cnp.ndarray rows = stored_rows(x)
    if rows is None or not cnp.PyArray_ISWRITEABLE(rows):
        return False
    cdef Core result = lifted(slot, x._space, 2, x, y, None)
    if result is None or not cnp.PyArray_SAMESHAPE(rows, <cnp.ndarray> result.array):
        return False
    before_writing(rows)
    cnp.PyArray_CopyInto(rows, <cnp.ndarray> result.array)
    return True


cdef object tested(ufunc, SpaceCore space, int count, x, y):
    """A ufunc of the values of x, or of x and y; None for the plain path."""
    cdef View a, b
    if not has_short_cuts(space):
        return None
    first_owner = viewed(&a, x, space)
    second_owner = viewed(&b, y, space) if count > 1 else x
    if first_owner is None or second_owner is None:
        return None
    if count == 1:
        return ufunc(array_of(&a, first_owner, False))
    cdef Shape shape = a.shape
    if not broadcast(&shape, &b.shape):
        return None
    return ufunc(array_of(&a, first_owner, False), array_of(&b, second_owner, False))
