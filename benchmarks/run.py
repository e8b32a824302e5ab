"""Run the benchmarks: print the tables, and write them as JSON and as a plot."""

import os

# Before any library starts its thread pool.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path

import algebras
import batches
import compilers
import complex_points
import many_variables
import maps
import models
import odes
import plot
import points
import scaling
import small
from measure import Table, one_core, progress

import truncad as ta
from truncad._backends.kernels import kernel_set


def kernel_sets() -> Iterator[Table]:
    """The narrower sets, each in a process of its own. heyoka keeps its best instructions."""
    for name in reversed(kernel_set.available()[:-1]):
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(
                [sys.executable, __file__, "head-to-head", "--output", folder],
                env={**os.environ, "TRUNCAD_SIMD": name},
                stdout=subprocess.DEVNULL,
                check=True,
            )
            (table,) = json.loads(Path(folder, "results.json").read_text("utf-8"))["tables"]
        yield Table(f"The nine rows on {name.replace('avx', 'AVX')}: ns per point", table["rows"])


Sections = dict[str, Callable[[], Iterator[Table]]]
SECTIONS: Sections = {
    "nine-rows": batches.nine_rows,
    "multivariate": batches.multivariate,
    "transcendental": batches.transcendental,
    "others": batches.others,
    "orders": batches.orders,
    "complex": complex_points.complex_points,
    "models": models.whole_models,
    "model-memory": models.model_memory,
    "roots": models.roots,
    "kernel-sets": kernel_sets,
    "one-point": points.one_point,
    "small-arrays": small.small_arrays,
    "few-variables": small.few_variables,
    "algebras": algebras.large_algebras,
    "maps": maps.maps,
    "many-variables": many_variables.many_variables,
    "odes": odes.orbits,
    "ode-footprint": odes.footprint,
    "threads": scaling.threads,
    "growth": scaling.growth,
    "footprint": scaling.footprint,
    "start-up": scaling.start_up,
}
ON_REQUEST: Sections = {"head-to-head": batches.head_to_head, "compilers": compilers.compilers}


def main() -> None:
    known = {**SECTIONS, **ON_REQUEST}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"some of {', '.join(known)}")
    parser.add_argument("--output", type=Path, default=Path("build", "benchmarks"))
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(known):
        parser.error(f"no section is named {unknown.pop()}; choose among {', '.join(known)}")
    arguments.output.mkdir(parents=True, exist_ok=True)
    config, tables = ta.show_config(), []
    for name in arguments.sections or SECTIONS:
        progress(f"section {name}")
        with nullcontext() if name == "threads" else one_core():
            try:
                for table in known[name]():
                    tables.append(table)
                    print(f"\n{table}", flush=True)
            except ModuleNotFoundError as error:
                raise SystemExit(f"{error}; the peers come with pip install '.[bench]'") from None
        results = {"config": config, "tables": [asdict(table) for table in tables]}
        (arguments.output / "results.json").write_text(json.dumps(results, indent=1), "utf-8")
    plot.draw(tables, arguments.output / "speed.png")
    progress(f"wrote results.json and speed.png to {arguments.output}")


if __name__ == "__main__":
    main()
