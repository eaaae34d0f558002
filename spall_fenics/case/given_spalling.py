"""A case whose spalling is given, for the runs that find what a loss does to its member."""

from typing import Any

from spall_fenics.case.load import case_data
from spall_fenics.case.schema import Case

_LONGER_STEPS = 8.0
"""Times the tolerance, which doubles the steps of a run whose spalling is given."""
_COARSEST = 0.02  # of that tolerance
_MOST_GAIN = 1e4  # the range of its key
_ALL_BUT = 1.0 - 1e-9
_LARGER_CELLS = 2.0
"""Times a wet section's surface cells, which are fine for the peak of F that such a run ignores."""


def _gain_of_a_kilogram(case: Case) -> float:
    """Of permeability, from the fibres of the concrete in which they do most."""
    doses = ((own.material, own.concrete.pp_fibres_kg_m3) for own in case.by_region if own.concrete)
    return min(max(float(law.fibre_gain) / (dose or 1.0) for law, dose in doses), _MOST_GAIN)


def _as_in_its_own_model(own: Case, gain_of_a_kilogram: float) -> dict[str, Any]:
    """The keys of a concrete that its spalling model has a say in. `prescribed` has a gain in
    proportion to the dose, so a smaller dose stands for fibres that do less."""
    law, dose = own.material, own.concrete.pp_fibres_kg_m3 if own.concrete else 0.0
    keys = {
        "steam": "superheated" if law.superheated else "paper",
        "tensile_strength_MPa": law.tensile_strength / 1e6,
    }
    if law.fibre_gain < _ALL_BUT * gain_of_a_kilogram * dose:
        keys["pp_fibres_kg_m3"] = law.fibre_gain / gain_of_a_kilogram
    return keys


def _with_the_same_concretes(case: Case) -> dict[str, Any]:
    gain = _gain_of_a_kilogram(case)
    changes = {f"concrete.{key}": value for key, value in _as_in_its_own_model(case, gain).items()}
    if case.regions:
        changes["regions"] = case_data(case)["regions"]
        for table, own in zip(changes["regions"].values(), case.by_region[1:], strict=True):
            if "concrete" in table:
                table["concrete"] |= _as_in_its_own_model(own, gain)
    return changes | {"concrete.tests": None}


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
    if case.concrete:
        changes |= _with_the_same_concretes(case)
        spalling["fibre_gain_m3_kg"] = _gain_of_a_kilogram(case)
    return changes
