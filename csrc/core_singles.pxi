# The making of single Numbers, and the rules on them.

cdef list recent = [None] * RECENT_NUMBERS
cdef size_t next_recent = 0


cdef inline Core new_number():
    return <Core> (<PyTypeObject*> number_type).tp_new(number_type, <PyObject*> no_arguments, NULL)


cdef inline Core blank(SpaceCore space):
    """A single Number with no coefficients set. A recent one is reused if nothing else holds it."""
    global next_recent
    cdef Core result
    cdef bint is_inline = space.programs.dimension <= INLINE_COEFFICIENTS
    if is_inline:
        next_recent = (next_recent + 1) % RECENT_NUMBERS
        if is_unshared(PyList_GET_ITEM(recent, next_recent)):
            result = <Core> PyList_GET_ITEM(recent, next_recent)
            result._space, result._by_ellipsis = space, False
            return result
    result = new_number()
    result.reserve(space)
    if is_inline:
        recent[next_recent] = result
    return result


cdef inline Core single_at(SpaceCore space, const char* start, Py_ssize_t row_stride):
    cdef Core result = blank(space)
    cdef Py_ssize_t k
    for k in range(space.programs.dimension):
        result.coefficients[k] = (<const double*> (start + k * row_stride))[0]
    return result


cdef inline bint is_number(x) noexcept:
    return type(x) is number_type or (
        type(x) is not float and type(x) is not int and isinstance(x, Core)
    )


cdef inline bint read_operand(x, double* constant, const double** place) except -1:
    """Point `place` at a float's value or a single Number's coefficients, if x is either."""
    if is_number(x):
        place[0] = (<Core> x).coefficients
        return place[0] != NULL
    if isinstance(x, int):
        constant[0] = PyLong_AsDouble(x)
    elif isinstance(x, float):
        constant[0] = PyFloat_AS_DOUBLE(x)
    else:
        return False
    place[0] = constant
    return True


cdef object unary(Py_ssize_t slot, Core x):
    cdef Core result
    if x.coefficients == NULL:
        result = lifted(slot, x._space, 1, x, None, None)
        return x._apply(rule_names[slot], x) if result is None else result
    cdef const double* operands[2]
    operands[0] = operands[1] = x.coefficients
    result = blank(x._space)
    x._space.programs.find(slot, FIRST).run_point(operands, result.coefficients)
    return result


cdef object binary(Py_ssize_t slot, x, y, bint is_operator):
    """Beside an unusual operand a function gets NotImplemented, and checks it itself."""
    cdef double constant
    cdef const double* operands[2]
    cdef int numbers = FIRST * is_number(x) + SECOND * is_number(y)
    cdef Core some = <Core> (x if numbers & FIRST else y)
    cdef Program program
    cdef Core result
    if not (
        read_operand(x, &constant, operands) and read_operand(y, &constant, operands + 1)
        and (numbers != FIRST + SECOND or (<Core> x)._space is (<Core> y)._space)
    ):
        result = lifted(slot, some._space, 2, x, y, None)
        if result is not None:
            return result
        if is_operator:
            return some._operate(rule_names[slot], x, y)
        if type(x) is ndarray_type or type(y) is ndarray_type:
            return some._apply(rule_names[slot], x, y)
        return NotImplemented
    if slot == POWER and numbers == FIRST:
        program = some._space.programs.find_power(y, FIRST)
    else:
        program = some._space.programs.find(slot, numbers)
    result = blank(some._space)
    program.run_point(operands, result.coefficients)
    return result


cdef object by_slot(Py_ssize_t slot, int count, x, y):
    try:
        return unary(slot, <Core> x) if count == 1 else binary(slot, x, y, False)
    except TypeError:  # the plain path notes a refusal
        return NotImplemented


def apply_rule(Py_ssize_t slot, x, y=None):
    """Apply the rule in `slot` to Numbers, floats and ndarrays; else return NotImplemented."""
    if isinstance(x, Core) or isinstance(y, Core):
        return by_slot(slot, 1 if y is None else 2, x, y)
    return NotImplemented
