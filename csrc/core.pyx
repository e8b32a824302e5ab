# cython: c_api_binop_methods=True
"""The storage and the operators of `Number`, with short cuts for float64.

The short cuts are in core_*.pxi. Everything else goes to the Python methods of the subclass.
truncad/_number/python_core.py has the same interface in Python.
"""

cimport cython
cimport numpy as cnp
from cpython.dict cimport PyDict_Check, PyDict_GetItemWithError
from cpython.float cimport PyFloat_AS_DOUBLE
from cpython.list cimport PyList_GET_ITEM
from cpython.long cimport PyLong_AsDouble, PyLong_AsLongLongAndOverflow
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.object cimport (
    Py_EQ, Py_GE, Py_GT, Py_LE, Py_LT, Py_TYPE, PyCallable_Check, PyObject, PyTypeObject,
)
from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from steps cimport Block
from truncad._backends.kernels.executor cimport Program

from sys import _getframe as current_frame

import numpy as np

cnp.import_array()

cdef extern from *:
    """
    static void adjust_slots(PyTypeObject *type, PyTypeObject *core) {
        PyNumberMethods *own = type->tp_as_number, *direct = core->tp_as_number;
        /* A subclass would look each operator up by name. */
        own->nb_add = direct->nb_add;
        own->nb_subtract = direct->nb_subtract;
        own->nb_multiply = direct->nb_multiply;
        own->nb_true_divide = direct->nb_true_divide;
        own->nb_power = direct->nb_power;
        own->nb_matrix_multiply = direct->nb_matrix_multiply;
        /* NumPy replaces the TypeError of `floats[0] = x` by a vaguer one if x is a sequence. */
        type->tp_as_sequence->sq_item = NULL;
    }
    static int is_unshared(PyObject *x) { return x != Py_None && Py_REFCNT(x) == 1; }
    """
    bint is_unshared(PyObject* x)
    void adjust_slots(PyTypeObject* type, PyTypeObject* core)
    object PyObject_Call(object function, object arguments, PyObject* options)

cdef enum:
    INLINE_COEFFICIENTS = 28  # a Hessian in six variables
    RECENT_NUMBERS = 32
    # The form of a program: which operands are Numbers, and whether it is for arrays.
    FIRST = 1
    SECOND = 2
    ARRAYS = 8
    FORMS = 16

cdef type number_type
cdef object slot_of_ufunc, promises, before_writing, run_batch, multiply_rows
cdef tuple rules
cdef dict slot_of_name
cdef frozenset predicates
cdef tuple rule_names
cdef Py_ssize_t ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, NEGATIVE, ABSOLUTE, SELECT
cdef tuple no_arguments = ()
cdef type ndarray_type = np.ndarray, float64_type = np.float64
cdef type int64_type = np.int64, truth_type = np.bool_
# In the order of Python's codes for them.
cdef tuple comparisons = (
    np.less, np.less_equal, np.equal, np.not_equal, np.greater, np.greater_equal
)
# NumPy's booleans, so that ~(x < 0) means for one point what it means for many.
cdef tuple numpy_truth = (np.False_, np.True_)


def install(type number, dict table, slots, frozenset tests, waiting, writing, run, multiplied):
    """Name the subclass to make and the rules. truncad/_number/short_cuts.py has the rest."""
    global number_type, rules, rule_names, slot_of_name, slot_of_ufunc, predicates
    global promises, before_writing, run_batch, multiply_rows
    global ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, NEGATIVE, ABSOLUTE, SELECT
    number_type, slot_of_ufunc, predicates = number, slots, tests
    rules, rule_names = tuple(table.values()), tuple(table)
    slot_of_name = {name: slot for slot, name in enumerate(rule_names)}
    promises, before_writing, run_batch, multiply_rows = waiting, writing, run, multiplied
    ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, NEGATIVE, ABSOLUTE, SELECT = map(
        rule_names.index, "add subtract multiply divide power negative absolute where".split()
    )
    adjust_slots(<PyTypeObject*> number, <PyTypeObject*> Core)


cdef inline object entry_of(mapping, key):
    """mapping[key]. Python would look up `__getitem__` by name for a dict with `__missing__`."""
    cdef PyObject* known = PyDict_GetItemWithError(mapping, key) if PyDict_Check(mapping) else NULL
    return mapping[key] if known == NULL else <object> known


include "core_spaces.pxi"
include "core_singles.pxi"
include "core_views.pxi"
include "core_rules.pxi"
include "core_indexing.pxi"
include "core_functions.pxi"
include "core_drivers.pxi"


cdef class Core:
    cdef readonly SpaceCore _space
    cdef public object _promise      # stands for an array that is not computed yet
    cdef readonly bint _by_ellipsis  # it came from an index such as [..., 0]
    cdef object array                # None for a single float64 element
    cdef double* coefficients        # NULL for anything else
    cdef double inline_coefficients[INLINE_COEFFICIENTS]

    def __dealloc__(self):
        if self.coefficients != self.inline_coefficients:
            PyMem_Free(self.coefficients)

    @cython.final
    cdef int reserve(self, SpaceCore space) except -1:
        self._space = space
        if space.programs.dimension <= INLINE_COEFFICIENTS:
            self.coefficients = self.inline_coefficients
            return 0
        self.coefficients = <double*> PyMem_Malloc(space.programs.dimension * sizeof(double))
        if self.coefficients == NULL:
            raise MemoryError("no memory for the coefficients of a Number")
        return 0

    def _adopt(self, SpaceCore space not None, cnp.ndarray data):
        """Take `data`, coefficient axis first, as this Number's own; None means `_expand`."""
        cdef Py_ssize_t k
        if self.coefficients != NULL:
            raise TypeError("a single Number cannot be initialised twice")
        if not (
            data is not None and data.ndim == 1 and space.programs is not None
            and is_float_array(data) and data.shape[0] == space.programs.dimension
        ):
            self._space, self.array = space, data
            return
        self.reserve(space)
        self.array = None
        if data.strides[0] == sizeof(double):
            memcpy(self.coefficients, data.data, data.shape[0] * sizeof(double))
            return
        for k in range(data.shape[0]):
            self.coefficients[k] = (<double*> (data.data + k * data.strides[0]))[0]

    @property
    def _stored(self):
        """The rows. Were this named `_data`, numpy.ma would take it for the values."""
        if self.coefficients == NULL:
            return self._expand() if self.array is None else self.array
        cdef cnp.npy_intp dimension = self._space.programs.dimension
        view = cnp.PyArray_SimpleNewFromData(1, &dimension, cnp.NPY_DOUBLE, self.coefficients)
        cnp.set_array_base(view, self)
        return view

    def __array_ufunc__(self, ufunc, method, *inputs, **options):
        if not options and method == "__call__" and 0 < len(inputs) <= 2:
            result = self.by_ufunc(ufunc, len(inputs), inputs[0], inputs[len(inputs) - 1])
            if result is not None and result is not NotImplemented:
                return result
        return self._ufunc(ufunc, method, inputs, options)

    @cython.final
    cdef object by_ufunc(self, ufunc, int count, x, y):
        if x is not self and y is not self:
            return None
        if ufunc in predicates:
            return tested(ufunc, self._space, count, x, y)
        if ufunc is matmul:
            return matrix_product(self._space, x, y) if count == 2 else None
        slot = entry_of(slot_of_ufunc, ufunc)
        if slot is None:
            return None
        if self.coefficients == NULL:
            return lifted(slot, self._space, count, x, y, None)
        return by_slot(slot, count, x, y)

    def __array_function__(self, function, types, arguments, options):
        if type(arguments) is tuple and type(options) is dict:
            result = called(self, function, arguments, options)
            if result is not None:
                return result
        return super(Core, self).__array_function__(function, types, arguments, options)

    def _intercept(self, rule, given):
        """The short cut for `apply`, which the handlers call."""
        slot = slot_of_name.get(rule.name)
        if slot is None or rules[slot] is not rule or not 0 < len(given) <= MAX_OPERANDS:
            return NotImplemented
        x, y, z = (*given, None, None)[:MAX_OPERANDS]
        result = lifted(slot, self._space, len(given), x, y, z, False)
        return NotImplemented if result is None else result

    def __len__(self):
        cdef cnp.ndarray rows = stored_rows(self)
        return self._length() if rows is None else rows.shape[1]

    def __iter__(self):
        cdef Elements iterator = Elements.__new__(Elements)
        iterator.number, iterator.length = self, len(self)
        return iterator

    def __getitem__(self, index):
        cdef Core result = elements(self, index)
        if result is None:
            result = self._elements(index)
        if type(index) is tuple:
            for part in <tuple> index:
                result._by_ellipsis |= part is Ellipsis
        return result

    def __setitem__(self, index, value):
        if not assigned(self, index, value):
            self._assign(index, value, current_frame())

    def __richcmp__(self, other, int operation):
        cdef double constant, x, y
        cdef const double* place
        if self._space.is_closed:
            return self._compare(operation, other)
        if self.coefficients == NULL or not read_operand(other, &constant, &place) or (
            isinstance(other, Core) and (<Core> other)._space is not self._space
        ):
            result = tested(comparisons[operation], self._space, 2, self, other)
            return self._compare(operation, other) if result is None else result
        x, y = self.coefficients[0], place[0]
        return numpy_truth[
            x < y if operation == Py_LT else x <= y if operation == Py_LE
            else x > y if operation == Py_GT else x >= y if operation == Py_GE
            else x == y if operation == Py_EQ else x != y
        ]

    def __neg__(self):
        return unary(NEGATIVE, self)

    def __abs__(self):
        return unary(ABSOLUTE, self)

    # In these, the Number may be either operand.
    def __add__(x, y):
        return binary(ADD, x, y, True)

    def __iadd__(self, other):
        return self.in_place(ADD, other)

    def __sub__(x, y):
        return binary(SUBTRACT, x, y, True)

    def __isub__(self, other):
        return self.in_place(SUBTRACT, other)

    def __mul__(x, y):
        return binary(MULTIPLY, x, y, True)

    def __imul__(self, other):
        return self.in_place(MULTIPLY, other)

    def __truediv__(x, y):
        return binary(DIVIDE, x, y, True)

    def __itruediv__(self, other):
        return self.in_place(DIVIDE, other)

    def __pow__(x, y, modulus):
        return binary(POWER, x, y, True) if modulus is None else NotImplemented

    def __ipow__(self, other):
        return (<Core> self).in_place(POWER, other)  # Cython leaves this slot's self untyped

    def __matmul__(x, y):
        cdef Core some = <Core> (x if isinstance(x, Core) else y)
        result = matrix_product(some._space, x, y)
        return some._operator("matmul", matmul, x, y) if result is None else result

    @cython.final
    cdef object in_place(self, Py_ssize_t slot, other):
        if self.coefficients != NULL:
            if self._by_ellipsis:
                self._note_update(current_frame())
            return binary(slot, self, other, True)
        if updated(slot, self, other):
            return self
        return self._update(rule_names[slot], other, current_frame())
