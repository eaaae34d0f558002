"""`make bench`: whole processes, timed side by side in one run. Name some parts to run only those.

Forms are compiled beforehand. No report is drawn and no allowance sought, unless a line says so.
"""

import os
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.timing import (
    ROOT,
    Cost,
    case,
    checkout,
    compare,
    measure,
)
from spall_fenics.physics.shipped_laws import SHIPPED, default

RELEASE = "bc4e8dd"
INSTANT = "time.duration_min=0.02"
ANGLE = str(ROOT / "benchmarks" / "slow_column.toml")
BEAM = str(ROOT / "benchmarks" / "continuous_beam.toml")


def _module(*arguments: str) -> None:
    sys.stdout.flush()
    subprocess.run([sys.executable, "-m", *arguments], check=True)


def _by_turns(what: str, rounds: int, slow: Callable[[], Cost], fast: Callable[[], Cost]) -> None:
    """Each pair meets much the same machine, whose speed may drift. The median pair is shown."""
    pairs = sorted(
        ((slow(), fast()) for _ in range(rounds)), key=lambda p: p[0].seconds / p[1].seconds
    )
    compare(what, *pairs[rounds // 2])
    low, high = (a.seconds / b.seconds for a, b in (pairs[0], pairs[-1]))
    areas = [f"{c.summary['spalled_area_mm2']:.0f}" for c in pairs[0] if c.is_of_a_section]
    lost = f"; {' and '.join(areas)} mm² lost" if areas else ""
    print(f"  {low:.2f} to {high:.2f}× in {rounds} pairs{lost}", flush=True)


def _schedule(folder: Path) -> str:
    """Of the release's starters, which both programs read alike."""
    slab, column = (f"cases/starters/{kind}.toml" for kind in ("slab", "column"))
    rows = ["name,base,physics,geometry.thickness_mm,mechanics.moment_kNm,mechanics.load_kN"]
    rows += [f"S{n},{slab},conduction,{160 + 3 * n},{20 + n // 2}," for n in range(40)]
    rows += [f"C{n},{column},conduction,,,{800 + 80 * n}" for n in range(10)]
    (file := folder / "members.csv").write_text("\n".join(rows))
    return str(file)


def release() -> None:
    """Whole answers, with their allowance and their report, from the release's own case files."""
    with checkout(RELEASE) as old, TemporaryDirectory() as cache:
        then: dict[str, Any] = {"source": old, "SPALL_FENICS_CACHE": cache}
        for name in ("iso834", "column"):
            case(name, INSTANT, report=True, **then)
        slab, column, spans, wall = (
            str(old / "cases" / f"{name}.toml")
            for name in ("floor", "starters/column", "two-span", "iso834")
        )
        cover = ("--find=reinforcement.0.depth_mm", "--between=15,50", "--confidence=0.9")
        for what, rounds, command in (
            ("a slab", 5, ("case", slab)),
            ("a continuous slab", 5, ("case", spans)),
            ("a continuous beam", 5, ("case", BEAM)),
            ("a column", 5, ("case", column)),
            ("iso834", 5, ("case", wall)),
            ("a search for the least cover", 3, ("design", slab, *cover)),
            ("40 slabs and 10 columns", 1, ("schedule", _schedule(old))),
        ):
            work = partial(measure, *command, report=True, allowance=True)
            _by_turns(f"{what}, {RELEASE} over now", rounds, partial(work, **then), work)
        searched = partial(measure, "design", slab, *cover, report=True, **then)
        mended = partial(measure, "mend", slab, "--by=cover", report=True)
        _by_turns(f"the least cover, {RELEASE}'s design over mend", 3, searched, mended)


def ranks() -> None:
    for name in ("c80-column", ANGLE):
        one, two = (partial(case, name, ranks=count) for count in (1, 2))
        _by_turns(f"{Path(name).stem}, one rank over two", 3, one, two)
        _module("benchmarks.shares", name)
    alone = partial(case, "c80-column")

    def beside_another() -> Cost:
        with ThreadPoolExecutor() as pool:
            both = [pool.submit(alone) for _ in range(2)]
            return max((one.result() for one in both), key=lambda cost: cost.seconds)

    _by_turns("the machine: two runs at once over one", 3, beside_another, alone)


def fine_meshes() -> None:
    """With cells and steps half as long, until spalling has ended."""
    for name in ("c80-column", ANGLE):
        command = ("case", name, "--set=time.duration_min=30", "--check-convergence")
        areas = measure(*command).summary["convergence"]["spalled_area_mm2"]
        print(f"{Path(name).stem}, area lost: {areas}", flush=True)


def members() -> None:
    compare("ring over tunnel", case("ring"), case("tunnel", repeats=2))
    for name in ("floor", "ring", "new-column"):
        compare(f"{name}, with its allowance over without", case(name, allowance=True), case(name))
    _module("benchmarks.shares", "floor")
    simple, full = (
        case("kalifa", f"physics={p}", repeats=3) for p in ("hygrothermal", "multiphase")
    )
    compare("kalifa, multiphase over hygrothermal", full, simple)


def check() -> None:
    whole = partial(case, "new-slab", allowance=True, report=True)
    _by_turns("new-slab, its run over its check", 5, whole, partial(measure, "check", "new-slab"))


def laws() -> None:
    with TemporaryDirectory() as folder:
        changes = []
        for kind in SHIPPED:
            name, file = default(kind).__name__, Path(folder, f"{kind}.py")
            imported = f"from spall_fenics.physics.shipped_laws import {name}"
            file.write_text(f"{imported}\ndef law(state):\n    return {name}(state)\n")
            changes.append(f"laws.{kind}.file={file}")
        own, ours = partial(case, "iso834", *changes), partial(case, "iso834")
        own()  # compiles its forms
        _by_turns("iso834, every law as a user's function over the built-in ones", 5, own, ours)


def browser() -> None:
    _module("benchmarks.in_a_browser")


def walls() -> None:
    default, half = case("iso834", repeats=3), case("iso834", "time.step_s=0.5")
    compare("iso834, step_s = 0.5 over default", half, default)
    print(f"  depth {default.summary['spalling_depth_mm']:.2f} mm")
    print(f"iso834, step_s = 1: {case('iso834', 'time.step_s=1')}")
    fixed, adaptive = case("kalifa", "time.step_s=1"), case("kalifa", repeats=3)
    compare("kalifa, step_s = 1 over default", fixed, adaptive)
    compare("10× the cells", case("iso834", "geometry.cells=1600"), default)
    compare("10× the steps", half, case("iso834", "time.step_s=5"))


def start_up() -> None:
    with TemporaryDirectory() as cache:
        first = case("iso834", SPALL_FENICS_CACHE=cache)
        files = set(Path(cache).rglob("*"))
        second = case("iso834", "concrete.permeability_m2=5e-20", SPALL_FENICS_CACHE=cache)
        new = len(set(Path(cache).rglob("*")) - files)
    print(f"Compiling adds {first.seconds - second.seconds:.1f} s")
    print(f"Another number compiles {new} files")
    for command in (["--help"], ["list"], ["check", "iso834"], ["check", "column"]):
        print(f"{' '.join(command)}: {measure(*command, repeats=3).seconds:.2f} s")


def studies() -> None:
    varied = ("initial.saturation=0.5,0.6,0.7,0.8", "concrete.permeability_m2=1e-20,4e-20,1e-19")
    sweep = ("sweep", "iso834", "--vary=geometry.cells=160,200", *(f"--vary={v}" for v in varied))
    one, two = (measure(*sweep, f"--jobs={jobs}") for jobs in (1, 2))
    compare("sweep, one core over two", one, two)


def sections() -> None:
    # Through the onset of spalling, so that steps recede and rebuild the mesh.
    size = ("geometry.width_mm=200", "geometry.height_mm=200", "time.duration_min=10")
    coarse, fine = (case("column", *size, f"geometry.surface_cell_mm={h}") for h in (2.5, 0.73))
    ratio = fine.seconds / fine.summary["steps"] / (coarse.seconds / coarse.summary["steps"])
    print(f"10× the nodes, a step: {ratio:.1f}×; {fine} against {coarse}")
    _module("benchmarks.shares", "column", *size, "geometry.surface_cell_mm=0.73")
    print("200 rebuilt meshes leave", end=" ")
    _module("benchmarks.leaks")


def main() -> None:
    listed = (
        release,
        ranks,
        fine_meshes,
        members,
        check,
        laws,
        browser,
        walls,
        start_up,
        studies,
        sections,
    )
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    parts = {part.__name__: part for part in listed}
    for warm_up in (["iso834"], ["iso834", "time.step_s=1"], ["column"]):
        case(*warm_up, INSTANT, report=True)
    for name in sys.argv[1:] or parts:
        parts[name]()
        sys.stdout.flush()


if __name__ == "__main__":
    main()
