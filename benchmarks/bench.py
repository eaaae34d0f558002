"""`make bench`: whole processes, timed side by side in one run. Name some parts to run only those.

Forms are compiled beforehand and no report is drawn, unless a line says otherwise.
"""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

PROGRAM = [sys.executable, "-m", "spall_fenics"]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    summary: dict[str, Any]

    def __str__(self) -> str:
        steps = f", {self.summary['steps']} steps" if self.summary else ""
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB{steps}"


def measure(*arguments: str, ranks: int = 1, repeats: int = 1, **env: str) -> Cost:
    """The fastest of some repeats."""
    costs = []
    for _ in range(repeats):
        with TemporaryDirectory() as folder:
            command = (["mpirun", "-n", str(ranks)] if ranks > 1 else []) + PROGRAM + [*arguments]
            if arguments[0] in ("case", "sweep"):
                command += ["--out", folder, "--no-report"]
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | env)
            _, status, usage = os.wait4(process.pid, 0)
            seconds, saved = time.perf_counter() - start, Path(folder, "summary.json")
            if status:
                sys.exit(f"{' '.join(command)} failed")
            summary = json.loads(saved.read_text()) if saved.exists() else {}
            costs.append(Cost(seconds, usage.ru_maxrss / 1024, summary))
    return min(costs, key=lambda cost: cost.seconds)


def case(name: str, *changes: str, **options: Any) -> Cost:
    return measure("case", name, *(f"--set={change}" for change in changes), **options)


def compare(what: str, slow: Cost, fast: Cost, target: str) -> None:
    print(f"{what}: {slow.seconds / fast.seconds:.2f}× ({target}); {slow} against {fast}")


def walls() -> None:
    default, half = case("iso834", repeats=3), case("iso834", "time.step_s=0.5")
    compare("iso834, step_s = 0.5 over default", half, default, "at least 4, aim 10")
    print(f"  depth {default.summary['spalling_depth_mm']:.2f} mm (94.2 ± 1.5 %)")
    print(f"iso834, step_s = 1: {case('iso834', 'time.step_s=1')} (about 12 s, under 400 MB)")
    fixed, adaptive = case("kalifa", "time.step_s=1"), case("kalifa", repeats=3)
    compare("kalifa, step_s = 1 over default", fixed, adaptive, "at least 10, aim 25")
    compare("10× the cells", case("iso834", "geometry.cells=1600"), default, "at most 12")
    compare("10× the steps", half, case("iso834", "time.step_s=5"), "at most 12, memory flat")


def start_up() -> None:
    with TemporaryDirectory() as cache:
        first = case("iso834", SPALL_FENICS_CACHE=cache)
        files = set(os.listdir(cache))
        second = case("iso834", "concrete.permeability_m2=5e-20", SPALL_FENICS_CACHE=cache)
        new = len(set(os.listdir(cache)) - files)
    print(f"Compiling adds {first.seconds - second.seconds:.1f} s (at most 15)")
    print(f"Another number compiles {new} files (none)")
    for command in (["--help"], ["list"], ["check", "iso834"], ["check", "column"]):
        print(f"{' '.join(command)}: {measure(*command, repeats=3).seconds:.2f} s (under 1)")


def studies() -> None:
    varied = ("initial.saturation=0.5,0.6,0.7,0.8", "concrete.permeability_m2=1e-20,4e-20,1e-19")
    sweep = ("sweep", "iso834", "--vary=geometry.cells=160,200", *(f"--vary={v}" for v in varied))
    one, two = (measure(*sweep, ranks=ranks, repeats=2) for ranks in (1, 2))
    compare("sweep, one rank over two", one, two, "at least 1.7")


def sections() -> None:
    one, two = (case("column", ranks=ranks, repeats=2) for ranks in (1, 2))
    compare("column, one rank over two", one, two, "at least 1.4; one within 300 s and 1.5 GB")
    print("  area lost", *(f"{cost.summary['spalled_area_mm2']:.0f}" for cost in (one, two)), "mm²")
    # Through the onset of spalling, so that steps recede and rebuild the mesh.
    size = ("geometry.width_mm=200", "geometry.height_mm=200", "time.duration_min=10")
    coarse, fine = (case("column", *size, f"geometry.surface_cell_mm={h}") for h in (2.5, 0.79))
    ratio = fine.seconds / fine.summary["steps"] / (coarse.seconds / coarse.summary["steps"])
    print(f"10× the nodes, a step: {ratio:.1f}× (at most 20); {fine} against {coarse}")
    print("200 rebuilt meshes leave", end=" ", flush=True)
    subprocess.run([sys.executable, "-m", "benchmarks.leaks"], check=True)


def main() -> None:
    parts = {part.__name__: part for part in (walls, start_up, studies, sections)}
    for warm_up in (["iso834"], ["iso834", "time.step_s=1"], ["column"]):
        case(*warm_up, "time.duration_min=0.02")
    for name in sys.argv[1:] or parts:
        parts[name]()
        sys.stdout.flush()


if __name__ == "__main__":
    main()
