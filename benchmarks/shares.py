"""Where a section's run spends its time on one rank: python -m benchmarks.shares CASE [KEY=VALUE…]

Work counts as distributed inside the SNES solve, `in_shares` and a `Backlog`. All else is serial.
"""

import sys
import time
from collections import Counter
from typing import Any

from spall_fenics import load_case, run
from spall_fenics.geometry import ray_caster, section, triangles
from spall_fenics.runtime.ranks import Backlog
from spall_fenics.solver.newton import Newton
from spall_fenics.structure.analysis import StructuralAnalysis

SPENT: Counter[str] = Counter()
_running: list[str] = []


def count(owner: Any, name: str, kind: str) -> None:
    """Add a function's own time to a kind; that of counted functions within it goes to theirs."""
    function = getattr(owner, name)

    def timed(*arguments: Any, **options: Any) -> Any:
        start = time.perf_counter()
        _running.append(kind)
        try:
            return function(*arguments, **options)
        finally:
            seconds = time.perf_counter() - start
            SPENT[_running.pop()] += seconds
            if _running:
                SPENT[_running[-1]] -= seconds

    setattr(owner, name, timed)


def main() -> None:
    case = load_case(sys.argv[1], sys.argv[2:])
    run(load_case(case, {"time.duration_min": 0.02}), allowance=False)
    count(Newton, "_solve", "distributed")
    for module in (section, triangles, ray_caster):
        count(module, "in_shares", "distributed")
    count(Backlog, "work_off", "capacities")
    count(Newton, "load", "serial")
    for name in ("_see", "_stands", "_note"):
        count(StructuralAnalysis, name, "mechanics")
    start = time.perf_counter()
    run(case, allowance=False)
    whole = time.perf_counter() - start
    serial, mechanics = (
        whole - SPENT["distributed"] - SPENT["capacities"],
        SPENT["mechanics"] + SPENT["capacities"],
    )
    print(f"{sys.argv[1]}: {serial / whole:.0%} of {whole:.1f} s is serial", end="; ")
    print(f"bars and capacity add {mechanics / (whole - mechanics):.0%} to the rest")


if __name__ == "__main__":
    main()
