"""How a solid's cost grows with its size, and falls with the ranks: python -m benchmarks.solids

Each figure is of the whole fire of `kalifa-block`, from the start of the process to its report.
It takes about 25 min on two idle cores.
"""

import argparse
import json
import os
import re
import resource
import subprocess
import sys
import time
from dataclasses import dataclass
from tempfile import TemporaryDirectory

from benchmarks.timing import ROOT, measure

SMALL = ("geometry.surface_cell_mm=1.8", "geometry.core_cell_mm=37.5")
LARGE = ("geometry.surface_cell_mm=0.795", "geometry.core_cell_mm=17")
_MARK = "measured: "


@dataclass(frozen=True)
class Run:
    seconds: float
    stepping: float
    """s from the first step to the last. All the rest counts as serial."""
    steps: int
    unknowns: int
    iterations: float
    """Linear ones, in each of Newton's."""
    megabytes: float
    """Of all ranks together."""
    estimated_megabytes: float
    peak_pressure_MPa: float

    @property
    def serial(self) -> float:
        return 1.0 - self.stepping / self.seconds

    def __str__(self) -> str:
        return (
            f"{self.unknowns:,} unknowns: {self.seconds:.1f} s, {self.serial:.1%} outside its "
            f"{self.steps} steps; {self.iterations:.2f} linear iterations; {self.megabytes:.0f} MB "
            f"(estimated {self.estimated_megabytes:.0f}); {self.peak_pressure_MPa:.5f} MPa"
        )


def _work(name: str, folder: str, changes: list[str]) -> None:
    """What each rank does."""
    from spall_fenics import load_case, run
    from spall_fenics.geometry.footprint import bytes_needed
    from spall_fenics.runtime.ranks import world

    case, times = load_case(name, changes), []
    answer = run(case, folder, progress=lambda *_: times.append(time.perf_counter())).answer
    kilobytes = world().allreduce(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    if world().rank == 0:
        nodes = answer.solid.nodes if answer.solid else (case.geometry.cells or 0) + 1
        figures = {
            "stepping": times[-1] - times[0],
            "steps": answer.steps,
            "unknowns": 2 * nodes,
            "megabytes": kilobytes / 1e3,
            "estimated_megabytes": bytes_needed(case, nodes, world().size) / 1e6,
            "peak_pressure_MPa": answer.peak_pressure_MPa,
        }
        print(f"\n{_MARK}{json.dumps(figures)}")


def timed(name: str, changes: tuple[str, ...] = (), ranks: int = 1) -> Run:
    options = f"{os.environ.get('PETSC_OPTIONS', '')} -ksp_converged_reason"
    with TemporaryDirectory() as folder:
        command = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        command += [sys.executable, "-m", "benchmarks.solids", "--work", name, folder, *changes]
        start, env = time.perf_counter(), os.environ | {"PETSC_OPTIONS": options}
        said = subprocess.check_output(command, cwd=ROOT, env=env, text=True)
        seconds = time.perf_counter() - start
    counts = [int(count) for count in re.findall(r"Linear solve .* iterations (\d+)", said)]
    figures = json.loads(said.partition(_MARK)[2].splitlines()[0])
    found = Run(seconds, iterations=sum(counts) / len(counts), **figures)
    print(f"{name}, {ranks} rank{'s' if ranks > 1 else ''}, {found}", flush=True)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", nargs="+", help=argparse.SUPPRESS)
    if work := parser.parse_args().work:
        return _work(work[0], work[1], work[2:])
    for name in ("kalifa", "kalifa-block"):  # so that the forms are compiled
        measure("case", name, "--set", "time.duration_min=0.1")
    wall, block = timed("kalifa"), timed("kalifa-block")
    print(
        f"The block takes {block.seconds / wall.seconds:.1f} times the wall's time, and its steps "
        f"alone {block.stepping / wall.stepping:.0f} times."
    )
    small, large = timed("kalifa-block", SMALL), timed("kalifa-block", LARGE)
    a_step = (large.stepping / large.steps) / (small.stepping / small.steps)
    print(
        f"{large.unknowns / small.unknowns:.1f} times the unknowns take {a_step:.1f} times the "
        f"time a step, {large.megabytes / small.megabytes:.1f} times the memory and "
        f"{large.iterations / small.iterations:.2f} times the linear iterations."
    )
    shared = timed("kalifa-block", LARGE, ranks=2)
    print(f"Two ranks are {large.seconds / shared.seconds:.2f} times as fast as one.")
    return None


if __name__ == "__main__":
    main()
