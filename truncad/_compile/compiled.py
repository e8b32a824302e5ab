"""`compile` and the function that it returns."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any, Literal

import numpy as np

from .. import _storage
from .._drivers.interop import is_foreign, map_elementwise, map_partials
from .._drivers.perturbation import check_callable
from .._extras import require
from .._limits import whole_number
from .._settings import USES_KERNELS
from .calls import Form, Parameters
from .checks import check_arithmetic
from .elementwise import Elementwise
from .model import Model
from .request import Request
from .variants import Variants, variants_of_state


def compile(
    f: Callable[..., Any],
    order: int | tuple[int, ...],
    *,
    wrt: int | tuple[int, ...] = 0,
    signature: str | None = None,
    seed: Any = None,
    threads: int | None = None,
    backend: Literal["auto", "kernels", "native"] | str = "auto",
) -> Compiled:
    """Record f, and return a function that gives its derivatives at a batch of points.

    f sees one point. It may branch on values and loop until they converge: it runs once for each
    path, and each point later gets the path that it takes. Values that f captures are frozen when
    it is recorded, so pass what changes as an argument.

    Parameters
    ----------
    f : callable
        It returns a number, a list or tuple of them, a dict or a namedtuple; with a signature,
        arrays too. Arguments with defaults keep them. A call that passes one of those, or
        ``*args``, records f again for that form of call.
    order : int or tuple of int
        The total order, or one order for each argument in ``wrt``.
    wrt : int or tuple of int
        The position of the variable, or a tuple of positions. Other arguments are parameters.
    signature : str, optional
        The last axes of each argument that belong to one point, as in ``"(3,3)"`` or ``"(),(n)"``.
        The other axes broadcast. A named size is recorded once for each value met. Without a
        signature f must be elementwise, and an array that it captures goes with the points.
    seed : sequence, Number or Scheme, optional
        As for `derivatives`, with an int ``wrt`` and no signature.
    threads : int, optional
        The most threads to use; by default the available cores. Small batches use one.
    backend : {"auto", "kernels", "native"}
        "native" needs llvmlite. "auto" builds native code once the kernels have run for as long
        as that takes, in the background unless the call in hand repays the wait.

    Returns
    -------
    Compiled
        Without a signature, its result is that of `derivatives` for an int ``wrt``, and that of
        `partials` for a tuple. With one, it is `Tensors` for an int, and for a tuple `Partials`
        with one order for each argument.

    Examples
    --------
    >>> g = ta.compile(lambda x: x**3 if x > 0 else -x, 2)
    >>> g([-1.0, 2.0])
    array([[ 1.,  8.],
           [-1., 12.],
           [ 0., 12.]])
    >>> g = ta.compile(np.linalg.det, 2, signature="(3,3)")
    >>> value, first, second = g(np.tile(np.eye(3), (1000, 1, 1)))
    >>> second.shape
    (1000, 3, 3, 3, 3)
    """
    check_callable(f)
    if backend == "native" and USES_KERNELS:
        require("llvmlite.binding", "native", 'backend="native"')
    request = Request(order, wrt, seed, threads, backend, signature)
    cores = request.signature.cores if request.signature else ()
    parameters = Parameters.of(f, max(len(cores), max(request.positions) + 1))
    if cores and not parameters.least == len(cores) <= parameters.most:
        count = parameters.least if parameters.least > len(cores) else parameters.most
        raise ValueError(
            f"signature {signature!r} has {len(cores)} arguments, but f takes {count}; "
            "give one group in parentheses for each, () for a number"
        )
    if parameters.least > parameters.most:
        raise ValueError(
            f"wrt={wrt} needs {parameters.least} arguments, but f takes {parameters.most}"
        )
    compiled = Compiled(Variants(request, parameters, f))
    if (form := compiled._variants.first_form()) and (cores or parameters.most < math.inf):
        _ = compiled._variants.of(form).executable
    return compiled


class Compiled:
    """The derivatives of a recorded function, as `compile` returns them.

    Any number of threads may call it at once, and it can be pickled.

    Examples
    --------
    >>> g = ta.compile(lambda x, scale=1.0: scale * np.exp(x), 2)
    >>> g(0.0, scale=3)
    array([3., 3., 3.])
    """

    def __init__(self, variants: Variants) -> None:
        self._variants, self._request = variants, variants.request
        self._at_point: Callable[[tuple[Any, ...]], Any] = lambda _: None

    @property
    def order(self) -> int | tuple[int, ...]:
        """The order, as it was given."""
        return self._request.order

    @property
    def wrt(self) -> int | tuple[int, ...]:
        """The position of the variable, or a tuple of them."""
        return self._request.wrt

    @property
    def signature(self) -> str | None:
        """The signature, if there is one."""
        return self._request.signature.text if self._request.signature else None

    @property
    def backend(self) -> str:
        """What runs float batches now: "kernels", "native", or "python" where neither can."""
        executables = [variant.for_floats for variant in list(self._variants.by_form.values())]
        if not USES_KERNELS or None in executables:
            return "python"
        is_native = self._request.backend == "native" or any(
            executable.choice.native for executable in filter(None, executables)
        )
        return "native" if is_native else "kernels"

    def __call__(self, /, *arguments: Any, out: Any = None, **keywords: Any) -> Any:
        """Broadcast the arguments, and return the derivatives at each point.

        Parameters
        ----------
        *arguments, **keywords : array_like
            Those of f. A keyword that is a str, a bool or None is frozen, and recorded for each
            value. With a signature, a keyword that it does not cover is one number per point.
        out : ndarray or tuple of ndarray, optional
            Without a signature, an array of the result's dtype with the derivatives on its first
            axis, for `Partials` in the order of the keys. With one, an array or None for each entry
            of the result, in a tuple or by key. An input that it overlaps is copied.

        Returns
        -------
        ndarray, Partials or Tensors
            See `compile`. If f returns a dict or a namedtuple, each part has its own.

        Raises
        ------
        Exception
            What f raises on the path of the first point that fails, with that point's index.

        Examples
        --------
        >>> g = ta.compile(lambda x: {"cube": x**3, "root": x**0.5}, 1)
        >>> g(4.0)
        {'cube': array([64., 48.]), 'root': array([2.  , 0.25])}
        """
        if out is None and not keywords and (result := self._at_point(arguments)) is not None:
            return result
        request = self._request
        variant: Elementwise | Model | None = None
        if not keywords:
            variant = self._variants.by_count.get(len(arguments))
        values: Sequence[Any] = arguments
        if variant is None:
            variant, values = self._variants.matched(arguments, keywords)
        if is_foreign(*values):
            return self._on_foreign(variant, values, out)
        if not all(map(_is_plain, values)) and not request.signature:
            check_arithmetic(
                self._variants.f and partial(_called, variant.form, self._variants.f),
                request.positions,
                values,
            )
        if variant.form not in self._variants.unfinished:
            result = variant.result(values, out, request.threads)
        else:  # a first try may write over its inputs
            own = values if out is None else [_apart(x, out) for x in values]
            result = self._variants.extending(
                variant.form, lambda x: x.result(own, out, request.threads)
            )
        is_point = all(isinstance(x, float) for x in arguments)
        if is_point and isinstance(variant, Elementwise) and variant.form == Form(len(arguments)):
            self._at_point = variant.at_point() or self._at_point
        return result

    def to_c(self, name: str, /, **sizes: int) -> str:
        """Return a self-contained C99 function that computes one point.

        Its opening comment lists the outputs. Arguments with defaults keep them.

        Parameters
        ----------
        name : str
            The name of the C function.
        **sizes : int
            The named sizes of the signature; by default, those of the first call.

        Returns
        -------
        str
            The source, which needs only ``<math.h>``.

        Examples
        --------
        >>> source = ta.compile(lambda x, a: np.exp(a * x), 1).to_c("growth")
        >>> "void growth(double x0, double x1, double *out)" in source
        True
        """
        from .export import to_c

        signature = self._request.signature
        form = next(iter(self._variants.by_form), None) or self._variants.first_form()
        if sizes or form is None:
            names = signature.names if signature else ()
            if (
                signature is None
                or sizes.keys() != set(names)
                or self._variants.parameters.required
            ):
                wanted = ", ".join(f"{each}=..." for each in names) or "no sizes"
                raise TypeError(f"to_c takes {wanted} here; or call the function once first")
            shapes = signature.shapes({key: whole_number(n, key, 1) for key, n in sizes.items()})
            form = Form(len(shapes), shapes=shapes)
        self._variants.of(form)
        self._variants.complete()
        return to_c(name, self._variants.of(form))

    def __repr__(self) -> str:
        name = getattr(self._variants.f, "__name__", "function")
        signature = f", signature={self.signature!r}" if self.signature else ""
        return f"<truncad.Compiled {name}, order={self.order}, wrt={self.wrt}{signature}>"

    def __reduce__(self) -> _storage.Reduction:
        return _storage.reduction("compiled", *self._variants.state())

    def __copy__(self) -> Compiled:
        return self

    def __deepcopy__(self, memo: object) -> Compiled:
        return self

    def _on_foreign(self, variant: Elementwise | Model, values: Sequence[Any], out: object) -> Any:
        if out is not None:
            raise TypeError("out= takes NumPy arguments; use dask.array.store or .values")
        # Dask's workers have threads of their own.
        threads = 1 if is_foreign(*values, lazy=True) else self._request.threads
        on_block = partial(self._on_block, tuple(variant.form), threads)
        if isinstance(variant, Model):
            from .foreign import mapped

            return variant.assembled(mapped(on_block, variant, values))
        if self._request.is_partial:
            return map_partials(on_block, self._request.algebra, values)
        return map_elementwise(on_block, values)

    def _on_block(self, form: tuple[Any, ...], threads: int | None, *values: Any) -> Any:
        def run(variant: Elementwise | Model) -> Any:
            if isinstance(variant, Model):
                return variant.entries(values, None, threads)
            rows = variant.rows(values, None, threads)
            is_stacked = variant.outline.is_stacked
            return rows if is_stacked else variant.arranged(rows, as_partials=False)

        return self._variants.extending(Form(*form), run)


def restored(*state: Any) -> Compiled:
    return Compiled(variants_of_state(*state))


def _apart(x: Any, out: object) -> Any:
    """x, or a copy if it overlaps an array in ``out``."""
    if isinstance(out, (Mapping, list, tuple)):
        return reduce(_apart, out.values() if isinstance(out, Mapping) else out, x)
    are_arrays = isinstance(x, np.ndarray) and isinstance(out, np.ndarray)
    return x.copy() if are_arrays and np.may_share_memory(x, out) else x


def _is_plain(x: object) -> bool:
    return type(x) is np.ndarray or isinstance(x, (float, int, complex))


def _called(form: Form, f: Callable[..., Any], *arguments: Any) -> Any:
    return form.call(f, arguments)
