"""What is said of a solid, whose faces stay put. None of it may read as "no spalling"."""

from collections.abc import Iterator

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.geometry.footprint import bytes_needed
from spall_fenics.geometry.solid import node_count
from spall_fenics.results.answer import SolidFigures
from spall_fenics.results.result import Record
from spall_fenics.runtime.ranks import is_under_mpirun

NO_DEPTH = "No depth was computed: the faces of a solid stay put."
_PARTS = {1: "the whole", 2: "a half", 4: "a quarter", 8: "an eighth"}


def _place(at_mm: tuple[float, ...] | None) -> str:
    return f"({', '.join(f'{x:.1f}' for x in at_mm or ())}) mm"


def solid_in_words(case: Case) -> str:
    sides = " × ".join(f"{side:.4g}" for side in np.ptp(case.geometry.bounds_mm, axis=0))
    return (
        f"a block, {sides} mm" if case.geometry.shape == "block" else f"a solid within {sides} mm"
    )


def size_in_words(case: Case) -> Iterator[tuple[str, str]]:
    """Before it is run, which may be on another machine. A user's mesh needs DOLFINx for this,
    which one rank of several cannot load alone."""
    if case.is_solid and not (case.geometry.as_read and is_under_mpirun()):
        nodes = node_count(case, fold=not case.is_plugin)
        needed = bytes_needed(case, nodes, ranks=1) / 1e9
        yield "Mesh", f"{nodes:,} nodes, which need about {needed:,.1f} GB of memory"


def first_line(result: Record, solid: SolidFigures) -> str:
    """Of a run whose model predicts spalling."""
    answer = result.answer
    if (minutes := solid.first_failure_min) is not None:
        where = _place(solid.first_failure_at_mm)
        return f"Spalling begins at {minutes:.1f} min, when F reaches 1 at {where}. {NO_DEPTH}"
    reached = f"F reaches {answer.peak_failure:.2f}, where 1 would spall it"
    return f"In {answer.end_time_min:.4g} min {reached}. {NO_DEPTH}"


def solid_findings(result: Record) -> Iterator[tuple[str, str]]:
    answer = result.answer
    if not (solid := answer.solid):
        return
    if (minutes := solid.first_failure_min) is not None:
        text = f"at {minutes:.1f} min, at {_place(solid.first_failure_at_mm)}"
        yield "F first reaches 1", f"{text}. All that follows is of a solid that has lost nothing"
    if solid.peak_failure_at_mm:
        when = f"after {answer.peak_failure_min:.3g} min"
        yield "Highest F", f"{answer.peak_failure:.2f} at {_place(solid.peak_failure_at_mm)} {when}"
    if solid.peak_pressure_at_mm:
        when = f"after {answer.peak_pressure_min:.3g} min"
        yield "Highest pressure", f"at {_place(solid.peak_pressure_at_mm)} {when}"
    part = _PARTS[solid.copies]
    images = ". Each place has its mirror images" if solid.copies > 1 else ""
    yield "Mesh", f"{solid.nodes:,} nodes in {part} of it{images}"
