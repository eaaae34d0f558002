"""`make bench`: whole processes, timed side by side in one run. Name some parts to run only those.

Forms are compiled beforehand and no report is drawn, unless a line says otherwise.
"""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory

from benchmarks.timing import case, checkout, compare, measure

RELEASE = "6d5bc02"
INSTANT = "time.duration_min=0.02"


def _module(*arguments: str) -> None:
    sys.stdout.flush()
    subprocess.run([sys.executable, "-m", *arguments], check=True)


def release() -> None:
    with checkout(RELEASE) as old, TemporaryDirectory() as cache:
        then = {"source": old, "SPALL_FENICS_CACHE": cache}
        for name in ("iso834", "column"):
            case(name, INSTANT, **then)
        pairs = [[case("iso834", report=True, **how) for how in (then, {})] for _ in range(5)]
        best = (min(costs, key=lambda cost: cost.seconds) for costs in zip(*pairs, strict=True))
        compare(f"iso834 with its report, {RELEASE} over now", *best, "at least 1.5")
        before, now = case("column", **then), case("column", repeats=2)
    compare(f"column, {RELEASE} over now", before, now, "at least 3")
    finer = case("column", "geometry.surface_cell_mm=1")
    areas = (f"{cost.summary['spalled_area_mm2']:.0f}" for cost in (before, now, finer))
    print("  area lost then, now, and now with half the cells:", *areas, "mm²")


def members() -> None:
    print(f"c80-column: {case('c80-column', report=True)} (about 120 s, under 1 GB)")
    print(f"tunnel, 120 min: {case('tunnel', repeats=3)} (at most 5 s)")
    for name in ("c80-column", "floor"):
        _module("benchmarks.shares", name)
    simple, full = (
        case("kalifa", f"physics={p}", repeats=3) for p in ("hygrothermal", "multiphase")
    )
    compare("kalifa, multiphase over hygrothermal", full, simple, "at most 3")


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
    coarse, fine = (case("column", *size, f"geometry.surface_cell_mm={h}") for h in (2.5, 0.73))
    ratio = fine.seconds / fine.summary["steps"] / (coarse.seconds / coarse.summary["steps"])
    print(f"10× the nodes, a step: {ratio:.1f}× (at most 12); {fine} against {coarse}")
    _module("benchmarks.shares", "column")
    print("200 rebuilt meshes leave", end=" ")
    _module("benchmarks.leaks")


def main() -> None:
    parts = {part.__name__: part for part in (release, members, walls, start_up, studies, sections)}
    for warm_up in (["iso834"], ["iso834", "time.step_s=1"], ["column"]):
        case(*warm_up, INSTANT)
    for name in sys.argv[1:] or parts:
        parts[name]()
        sys.stdout.flush()


if __name__ == "__main__":
    main()
