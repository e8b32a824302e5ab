# Spaces, and the programs that they keep for the short cuts.

cdef long long last_tag = 0


@cython.final
cdef class PointPrograms:
    """The programs of one algebra for single Numbers and small arrays, each built at first use."""

    cdef Py_ssize_t dimension
    cdef object build
    cdef list by_slot
    cdef dict point_powers, array_powers

    def __init__(self, dimension, build):
        self.dimension, self.build = dimension, build
        self.by_slot = [None] * (FORMS * len(rule_names))
        self.point_powers, self.array_powers = {}, {}

    cdef Program built(self, Py_ssize_t slot, int form, exponent):
        return <Program?> self.build(rule_names[slot], form % ARRAYS, exponent, form < ARRAYS)

    cdef inline Program find(self, Py_ssize_t slot, int form):
        program = self.by_slot[FORMS * slot + form]
        if program is None:
            program = self.by_slot[FORMS * slot + form] = self.built(slot, form, None)
        return <Program> program

    cdef Program find_power(self, exponent, int form):
        cdef dict known = self.array_powers if form & ARRAYS else self.point_powers
        program = known.get(exponent)
        if program is None:
            if len(known) >= 256:
                known.clear()
            program = known[exponent] = self.built(POWER, form, exponent)
        return <Program> program


cdef class SpaceCore:
    """The fields of a `Space`, which that class explains."""

    cdef public PointPrograms programs
    cdef public object algebra, parts, joins, doubt
    cdef public long long tag
    cdef public bint is_closed, has_objects

    cpdef SpaceCore opened(self):
        global last_tag
        cdef SpaceCore level = <SpaceCore> (<PyTypeObject*> Py_TYPE(self)).tp_new(
            <type> Py_TYPE(self), <PyObject*> no_arguments, NULL
        )
        last_tag += 1
        level.tag, level.algebra, level.programs = last_tag, self.algebra, self.programs
        return level

    cpdef close(self):
        self.is_closed, self.joins = True, None
