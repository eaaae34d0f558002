"""A case whose spalling is given, for the runs that find what a loss does to its member."""

from typing import Any

from spall_fenics.case.schema import Case

_LONGER_STEPS = 8.0
"""Times the tolerance, which doubles the steps of a run whose spalling is given."""
_COARSEST = 0.02  # of that tolerance
_LARGER_CELLS = 2.0
"""Times a wet section's surface cells, which are fine for the peak of F that such a run ignores."""


def with_given_spalling(case: Case, schedule: dict[str, float] | None) -> dict[str, Any]:
    """The changes that give the case this schedule of `prescribed`, or faces that stay. The depth
    is the mean of a rough face with pits, and the concrete remains that of the case's own model."""
    keys = schedule or {"onset_min": 0.0, "speed_mm_min": 1.0, "final_depth_mm": 0.0}
    spalling: dict[str, Any] = {**keys, "model": "prescribed", "pits": True}
    changes: dict[str, Any] = {"spalling": spalling, "time.step_s": None}
    changes["time.tolerance"] = min(_LONGER_STEPS * case.time.tolerance, _COARSEST)
    if case.is_wet and not (case.is_wall or case.geometry.surface_cell_mm):
        cells = case.geometry.cell_sizes(wet=True)
        changes["geometry.surface_cell_mm"] = 1e3 * _LARGER_CELLS * cells.corner
        changes["geometry.core_cell_mm"] = 1e3 * cells.core
    if case.criteria:
        changes["criteria.confidence"] = None
    if concrete := case.concrete:
        law, fibres = case.material, concrete.pp_fibres_kg_m3
        changes["concrete.tests"] = None
        changes["concrete.steam"] = "superheated" if law.superheated else "paper"
        changes["concrete.tensile_strength_MPa"] = law.tensile_strength / 1e6
        spalling["fibre_gain_m3_kg"] = min(law.fibre_gain / (fibres or 1.0), 1e4)
    return changes
