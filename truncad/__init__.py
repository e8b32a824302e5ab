"""Higher-order automatic differentiation of NumPy code."""

import importlib as _importlib
from types import ModuleType as _ModuleType

from . import _rules, _settings, _storage
from ._version import __version__

if _settings.USES_KERNELS:
    # It reads TRUNCAD_SIMD, and fails now if the kernels are not built.
    from ._backends.kernels import kernel_set as _kernel_set  # noqa: F401

# Each module loads when one of its names is first used, so a package that only may differentiate
# pays little for the import. Type checkers read __init__.pyi, which tools/generate_stubs.py writes.
_LOADED_ON_USE = {
    "linalg": ["linalg"],
    "special": ["special"],
    "_compile.compiled": ["Compiled", "compile"],
    "_compile.tensors": ["Tensors"],
    "_config": ["get_include", "show_config"],
    "_drivers.multivariate": ["gradient", "hessian", "jacobian", "partials", "variables"],
    "_drivers.scheme": ["Scheme"],
    "_drivers.univariate": ["derivatives", "taylor", "variable"],
    "_lifting.block": ["lifted"],
    "_number.algebra": ["Algebra"],
    "_number.number": ["Number"],
    "_number.partials": ["Partials"],
    "_ode.result": ["OdeResult"],
    "_ode.solver": ["ODE", "solve_ivp"],
    "_tools.check": ["check"],
    "_tools.limits.driver": ["limit"],
    "_tools.quadrature.driver": ["quad"],
    "_tools.implicit": ["implicit"],
    "_tools.primitive": ["primitive"],
    "_tools.root": ["root"],
    "_tools.series": ["compose", "revert"],
}
_ELEMENTWISE = [
    name for rule in _rules.RULES.values() if rule.module == "numpy" for name in rule.names
]


def _find_restore() -> _storage.Restore:
    from ._pickling import restore  # it loads every class that can be stored

    return restore


_storage.find_restore = _find_restore

__all__ = [
    "ODE",
    "Algebra",
    "Compiled",
    "Number",
    "OdeResult",
    "Partials",
    "Scheme",
    "Tensors",
    "__version__",
    "check",
    "compile",
    "compose",
    "derivatives",
    "get_include",
    "gradient",
    "hessian",
    "implicit",
    "jacobian",
    "lifted",
    "limit",
    "linalg",
    "partials",
    "primitive",
    "quad",
    "revert",
    "root",
    "show_config",
    "solve_ivp",
    "special",
    "taylor",
    "variable",
    "variables",
]
__all__.extend(_ELEMENTWISE)


def _load(home: str) -> _ModuleType:
    # Where a package imports its own modules, a thread that begins with one of them can deadlock
    # with a thread that begins with the package. So all begin with `_number`, which brings in
    # `_algebra`, and the packages above it import none of theirs.
    _importlib.import_module(f"{__name__}._number")
    return _importlib.import_module(f"{__name__}.{home}")


def __getattr__(name: str) -> object:
    if name in _ELEMENTWISE:
        for own, function in _load("_functions").functions_of("numpy", __name__).items():
            globals().setdefault(own, function)
        return globals()[name]
    for home, names in _LOADED_ON_USE.items():
        if name in names:
            module = _load(home)
            return globals().setdefault(name, getattr(module, name, module))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
