"""What can be said against a valid case before it runs."""

from spall_fenics.case.faces import PARAMETRIC_RANGES
from spall_fenics.case.schema import Case
from spall_fenics.case.thermal import ThermalTable
from spall_fenics.case.write import estimates
from spall_fenics.physics import failure


def input_warnings(case: Case) -> list[str]:
    """What the readers assumed, and the laws that the case takes outside their ranges."""
    found = list(case._notes)
    for face in case.faces.values():
        if face.fire and face.fire.curve and (end := face.fire.law().end) < case.time.duration:
            found.append(
                f"{face.fire.curve} is defined for {end / 60:g} min; it is held after that."
            )
        for key, (low, high) in PARAMETRIC_RANGES.items():
            if (value := getattr(face.fire, key, None)) and not low <= value <= high:
                found.append(f"The parametric fire is valid for {key} of {low:g} to {high:g}.")
    if case.physics == "conduction":
        if case.spalling and case.spalling.model != "none":
            found.append("Conduction alone has no pore pressure or stress: nothing can spall.")
        if (case.thermal or ThermalTable()).has_moisture_peak and case.bulk[1] > 3.0:
            found.append("EN 1992-1-2's moisture peak ends at 3 % by mass; that peak is used.")
    elif case.concrete and case.spalling:
        if (case.time.step_s or 0.0) > 5.0:
            found.append("Above 5 s a fixed step can be far out. Remove time.step_s, or lower it.")
        if case.thermal and not case.is_plugin:
            found.append('[thermal] is not used: it serves physics = "conduction".')
        strength, (low, high) = case.concrete.compressive_strength_MPa, failure.FITTED_STRENGTHS
        if case.spalling.model == "poro-mechanical" and not low <= strength <= high:
            found.append(f"poro-mechanical was fitted on concretes of {low:g} to {high:g} MPa.")
        if case.spalling.model == "poro-mechanical" and not case.is_wall:
            found.append(
                "poro-mechanical was fitted on slabs, not on sections. Cells of 2 mm put its peak "
                "F up to a fifth too low, so try a finer surface_cell_mm if F stays near 1."
            )
        if estimates(case) and not 20.0 <= strength <= 120.0:
            found.append("The rules that estimate properties are meant for 20 to 120 MPa.")
    return list(dict.fromkeys(found))
