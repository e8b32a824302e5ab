"""The shape of the source, read with `ast`. import-linter holds the order of the layers."""

import ast
import graphlib
import importlib.util
import re
import sys
from collections import defaultdict
from pathlib import Path

from support import needs_kernels, run_python

import truncad as ta

ROOT = Path(ta.__file__).parent
PATHS = {
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted(ROOT.rglob("*.py"))
}
TREES = {module: ast.parse(path.read_text("utf-8")) for module, path in PATHS.items()}
EXTRAS = {"dask", "llvmlite", "mpmath", "scipy", "xarray"}
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


def imports_in(module, tree):
    """Yield each module that is imported anywhere in the tree, with the name taken from it."""
    package = module if PATHS[module].stem == "__init__" else module.rpartition(".")[0]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, "") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                inner = f"{base}.{alias.name}"
                yield (inner, "") if is_module(inner) else (base, alias.name)


def is_module(name):
    """Compiled modules show by their stubs."""
    return name in PATHS or ROOT.parent.joinpath(*name.split(".")).with_suffix(".pyi").exists()


def package_of(module):
    return ".".join(module.split(".")[:2])


def is_private(name):
    return bool(re.match("_[^_]", name))


def attributes_defined(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ClassDef):
            for statement in node.body:
                if isinstance(statement, FUNCTIONS):
                    yield statement.name
                else:
                    yield from (n.id for n in ast.walk(statement) if is_store(n, ast.Name))
        elif is_store(node, ast.Attribute) and ast.unparse(node.value) == "self":
            yield node.attr
    for statement in tree.body:
        if isinstance(statement, (*FUNCTIONS, ast.ClassDef)):
            yield statement.name
        else:
            yield from (n.id for n in ast.walk(statement) if is_store(n, ast.Name))


def is_store(node, kind):
    return isinstance(node, kind) and isinstance(node.ctx, ast.Store)


def attributes_used(module, tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            yield node.attr
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "hasattr"):
            yield from (name.value for name in node.args[1:2] if isinstance(name, ast.Constant))
    yield from (name for _, name in imports_in(module, tree))


def test_no_modules_import_each_other_in_a_circle():
    graph = {
        module: {target for target, _ in imports_in(module, tree) if target in PATHS}
        for module, tree in TREES.items()
    }
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(PATHS)


def test_no_package_reads_the_private_members_of_another():
    owners = defaultdict(set)
    for module, tree in TREES.items():
        for name in filter(is_private, attributes_defined(tree)):
            owners[name].add(package_of(module))
    found = {
        f"{package_of(module)} reads {name}"
        for module, tree in TREES.items()
        for name in attributes_used(module, tree)
        if name in owners and package_of(module) not in owners[name]
    }
    assert not found


@needs_kernels
def test_an_import_inside_a_function_is_for_an_extra_or_for_start_up_time():
    # NumPy's own imports vary with its version, so they do not count against the standard library.
    code = """
        import sys, numpy
        before = set(sys.modules)
        from truncad import derivatives
        print(*set(sys.modules) - before)
        """
    loaded = set(run_python(code).split()) | {"numpy"}
    found = set()
    for module, tree in TREES.items():
        for function in (node for node in ast.walk(tree) if isinstance(node, FUNCTIONS)):
            for target, _ in imports_in(module, function):
                top = target.partition(".")[0]
                is_ours = top in ("truncad", "numpy") or top in sys.stdlib_module_names
                if top not in EXTRAS and (target in loaded or not is_ours):
                    found.add(f"{module} imports {target}")
    assert not found
