# A program run over whole arrays, one block of points at a time. Part of executor.pyx.

from simd cimport prefetch

cdef enum:
    MAX_AXES = 64

cdef struct Failure:
    Py_ssize_t point
    double status

cdef struct Source:
    const char* start
    Py_ssize_t row_stride
    Py_ssize_t strides[MAX_AXES]


@cython.final
cdef class Batch:
    """A program bound to aligned float64 inputs, each with its rows on the first axis.

    The other axes broadcast to `shape`. Several threads may run parts of one batch.
    """

    cdef Program program
    cdef list arrays
    cdef Source* sources
    cdef int axes
    cdef Py_ssize_t lengths[MAX_AXES]
    cdef readonly Py_ssize_t size
    cdef public bint stopped

    def __init__(self, Program program, list arrays, tuple shape):
        cdef Py_ssize_t i
        cdef cnp.ndarray array
        if len(arrays) != program.input_count or len(shape) >= MAX_AXES:
            raise ValueError("the inputs do not fit the program")
        self.program, self.arrays = program, list(arrays)
        self.sources = <Source*> calloc(len(arrays) + 1, sizeof(Source))
        if self.sources == NULL:
            raise MemoryError("no memory for the inputs of a batch")
        for i in range(program.input_count):
            array = <cnp.ndarray?> arrays[i]
            if not (
                cnp.PyArray_TYPE(array) == cnp.NPY_DOUBLE and cnp.PyArray_ISBEHAVED_RO(array)
                and 0 < array.ndim <= len(shape) + 1 and array.shape[0] == program.inputs[i].size
            ):
                raise ValueError("an input does not fit the program")
            self.sources[i].start, self.sources[i].row_stride = array.data, array.strides[0]
        self.size = 1
        for i in range(len(shape)):
            self.add_axis(shape[i], len(shape) - i)
        if self.axes == 0:
            self.axes, self.lengths[0] = 1, 1

    def __dealloc__(self):
        free(self.sources)

    cdef int add_axis(self, Py_ssize_t length, Py_ssize_t from_end) except -1:
        """Append an axis, merged with the one before if every input runs straight on."""
        cdef Py_ssize_t i, axis
        cdef cnp.ndarray array
        cdef bint merges = self.axes > 0
        cdef Py_ssize_t* strides
        self.size *= length
        for i in range(len(self.arrays)):
            array = <cnp.ndarray> self.arrays[i]
            axis, strides = array.ndim - from_end, self.sources[i].strides
            strides[self.axes] = 0
            if axis > 0 and array.shape[axis] != 1:
                if array.shape[axis] != length:
                    raise ValueError("an input does not broadcast to the batch")
                strides[self.axes] = array.strides[axis]
            merges = merges and strides[self.axes - 1] == strides[self.axes] * length
        if length == 1:
            return 0
        if merges:
            self.lengths[self.axes - 1] *= length
            for i in range(len(self.arrays)):
                self.sources[i].strides[self.axes - 1] = self.sources[i].strides[self.axes]
        else:
            self.lengths[self.axes] = length
            self.axes += 1
        return 0

    cdef void load(
        self, Py_ssize_t index, const Block* block, Py_ssize_t first, Py_ssize_t count
    ) noexcept nogil:
        cdef const Source* source = self.sources + index
        cdef Layout layout = self.program.inputs[index]
        cdef double* rows = block.scratch + layout.row * block.stride
        cdef int axis, last = self.axes - 1
        cdef Py_ssize_t done = 0, run, rest, k, at, step = source.strides[last]
        cdef const char* place
        cdef double* target
        cdef double constant
        while done < count:
            place, rest, run = source.start, first + done, count - done
            if last:
                run = min(run, self.lengths[last] - rest % self.lengths[last])
                for axis in range(last, 0, -1):
                    place += rest % self.lengths[axis] * source.strides[axis]
                    rest //= self.lengths[axis]
            place += rest * source.strides[0]
            for k in range(layout.size):
                target = rows + k * block.stride + done
                if step == sizeof(double) and run >= 16:
                    memcpy(target, place, run * sizeof(double))
                    for at in range(0, run, 8):
                        prefetch(<const double*> place, at + 2 * run)
                elif step == 0:
                    constant = (<const double*> place)[0]
                    for at in range(run):
                        target[at] = constant
                else:
                    for at in range(run):
                        target[at] = (<const double*> (place + at * step))[0]
                place += source.row_stride
            done += run

    cdef int run_blocks(
        self, void* memory, Py_ssize_t width, double** outs, Py_ssize_t first, Py_ssize_t end,
        Py_ssize_t pairs, bint mutes_helpers, Failure* failure,
    ) noexcept nogil:
        cdef Run run
        cdef Block* block = &run.block
        run.reported_flags, run.mutes_helpers = 0, mutes_helpers
        cdef double* spare = self.program.lay_out(block, memory, width)
        cdef double** spare_outs = block.outs
        cdef Py_ssize_t i, count, lanes = self.program.lanes, fuel = self.program.patience
        cdef int status
        while first < end:
            count = min(width, end - first)
            if count < width:
                block.width = (count + lanes - 1) // lanes * lanes
            for i in range(self.program.input_count):
                self.load(i, block, first, count)
            self.program.fill_spare_lanes(block, count)
            if count == block.width and not pairs:
                block.outs, block.out_at = outs, first
            else:
                block.outs = spare_outs
                self.program.write_to_spare(block, spare)
            status = run_block(<void*> self.program, &run, &fuel, &self.stopped)
            if status:
                return status
            i = self.program.first_failure(block, count)
            if i >= 0:
                failure.point = first + i
                failure.status = block.scratch[self.program.status_row * block.stride + i]
                return 0
            if block.outs != outs:
                for i in range(0, 2 * pairs, 2):
                    interleave(outs[i] + 2 * first, block.outs[i], block.outs[i + 1], count)
                for i in range(2 * pairs, self.program.out_rows):
                    memcpy(outs[i] + first, block.outs[i], count * sizeof(double))
            first += count
        return 0

    cdef Py_ssize_t find_rows(self, list outs, double** rows) except -1:
        """Return how many rows are complex. They come first, and take two of the program's each."""
        cdef double[:, ::1] out
        cdef cnp.ndarray array
        cdef Py_ssize_t i, parts, count = 0, pairs = 0
        for array in outs:
            parts = 2 if count == 2 * pairs and cnp.PyArray_TYPE(array) == cnp.NPY_CDOUBLE else 1
            out = array if parts == 1 else array.view(np.float64)
            if (
                out.shape[1] != parts * self.size
                or count + parts * out.shape[0] > self.program.out_rows
            ):
                raise ValueError("an output does not fit the batch")
            for i in range(out.shape[0]):
                rows[count + parts * i] = &out[i, 0]
            count += parts * out.shape[0]
            pairs += (parts - 1) * out.shape[0]
        if count != self.program.out_rows:
            raise ValueError("the outputs do not fit the program")
        return pairs

    def run(self, list outs, Py_ssize_t first, Py_ssize_t end):
        """Fill out[:, first:end] of each output, without the GIL.

        Return None, or stop at the first point that fails and return it with its status.
        """
        cdef Py_ssize_t lanes = self.program.lanes, width, pairs
        cdef int status
        if not 0 <= first < end <= self.size:
            raise ValueError("the range does not fit the batch")
        width = min(self.program.block_points, (end - first + lanes - 1) // lanes * lanes)
        if self.program.pointwise and end - first == 1:
            width = 1
        cdef bint mutes = self.program.has_helpers and scipy_warns()
        cdef size_t size = self.program.bytes_for(width)
        cdef char* memory = <char*> malloc(size + self.program.out_rows * sizeof(double*))
        if memory == NULL:
            raise MemoryError(f"no memory for {size} bytes of scratch")
        cdef double** rows = <double**> (memory + size)
        cdef Failure failure
        failure.point, failure.status = -1, 0
        try:
            pairs = self.find_rows(outs, rows)
            with nogil:
                status = self.run_blocks(memory, width, rows, first, end, pairs, mutes, &failure)
        finally:
            free(memory)
        if status < 0:
            raise_pending()
        return None if failure.point < 0 else (failure.point, int(failure.status))
