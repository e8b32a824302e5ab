cimport cython

from steps cimport Block, Step, Table


cdef class ProductTable:
    cdef Table table
    cdef object arrays


cdef struct Layout:
    # Where one input goes in scratch.
    Py_ssize_t row
    Py_ssize_t size


@cython.final
cdef class Program:
    cdef Step* steps
    cdef Layout* inputs
    cdef Py_ssize_t step_count, input_count, patience
    cdef Py_ssize_t rows, work_row, lanes, fixed_stride
    cdef readonly Py_ssize_t out_rows, block_points
    cdef readonly double cost
    cdef bint pointwise, has_point_store
    cdef public bint has_helpers
    cdef Step point_store
    cdef Py_ssize_t direct_a, direct_b
    cdef void* point_memory
    cdef ProductTable table
    cdef object keep_alive
    # Rows that are read when the steps have run, or -1: whether a point fails, and whether the
    # program that `build_careful` returns must redo it.
    cdef public Py_ssize_t status_row, rare_row
    cdef public object build_careful
    cdef object careful
    cdef void* careful_address

    cdef void find_direct_operands(self, bint is_plain_point, Py_ssize_t out_rows)
    cdef int run_directly(self, void* memory, const double** inputs, double* out) noexcept nogil
    cdef size_t bytes_for(self, Py_ssize_t width) noexcept nogil
    cdef double* lay_out(self, Block* block, void* memory, Py_ssize_t width) noexcept nogil
    cdef void write_to_spare(self, Block* block, double* spare) noexcept nogil
    cdef void fill_spare_lanes(self, const Block* block, Py_ssize_t count) noexcept nogil
    cdef int run_loaded(self, const Block* block, Py_ssize_t count) except -1
    cdef Py_ssize_t first_failure(self, const Block* block, Py_ssize_t count) noexcept nogil
    cdef int run_point_in(
        self, void* memory, const double** inputs, double* out, bint interruptible,
        bint mutes_helpers,
    ) noexcept nogil
    cdef int run_point(self, const double** inputs, double* out) except -1
