"""What can be said against a valid case before it runs."""

from collections.abc import Iterator
from itertools import pairwise
from math import log

from spall_fenics.case.detailing import detailing_warnings
from spall_fenics.case.faces import PARAMETRIC_RANGES
from spall_fenics.case.schema import Case
from spall_fenics.case.thermal import ThermalTable
from spall_fenics.case.write import estimates
from spall_fenics.member.kinds import Column
from spall_fenics.physics import mix

FAR = 0.2
"""A `distance` beyond which a model's "no" is worth little."""
_TRAITS = {
    "strength": "mean strengths of {:g} to {:g} MPa",
    "density": "densities of {:g} to {:g} kg/m³",
    "moisture": "moisture contents of {:g} to {:g} %",
    "thickness": "members of {:g} to {:g} mm",
    "load": "loads of up to {1:g} of the strength",
}
_WARM = 5.0  # K above the concrete
_EMISSIVITY = 0.7  # of concrete; EN 1992-1-2, 2.2(2), recalled
_THICK_BAR = 25e-3  # m
_THICKEST_WET_CELL = 1.0001e-3  # m; thicker ones do not resolve a drying front


def _traits(case: Case) -> dict[str, float]:
    strength = case.material.compressive_strength / 1e6
    thickness = case.geometry.thickness_mm
    if case.geometry.is_revolved:
        _, bottom, radius, top = case.geometry.polygon().bounds
        thickness = round(1e3 * min(2.0 * radius, top - bottom), 6)
    elif thickness is None:
        polygon = case.geometry.polygon()
        thickness = 4e3 * polygon.area / polygon.length
    return {
        "strength": strength,
        "density": float(case.initial_state.dry_density),
        "moisture": case.bulk[1],
        "thickness": thickness,
        "load": case.force / case.area / 1e6 / strength,
    }


def distances(case: Case) -> dict[str, float]:
    """The traits that lie outside the spalling model's tests, and the log of by what factor."""
    if case.is_solid or not (
        case.predicts_spalling and case.concrete and case.initial.has_moisture
    ):
        return {}
    found: dict[str, float] = {}
    for traits in map(_traits, case.by_region):
        for name, (low, high) in case.spalling_model.fitted.items():
            if not low <= traits[name] <= high:
                distance = abs(log(traits[name] / min(max(traits[name], low), high)))
                found[name] = max(found.get(name, 0.0), distance)
    return found


def is_heated(case: Case) -> bool:
    warm = case.initial.temperature + _WARM
    return any(fire.hottest_until(case.time.duration) > warm for fire in case.fires().values())


def _fires(case: Case) -> Iterator[str]:
    if not case.fires():
        yield 'Nothing is heated: no face has a fire. Add one, such as fire = "iso834".'
    elif not is_heated(case) and case.physics != "conduction":
        yield "Nothing is heated: no fire gets warmer than the concrete within the run."
    step, duration = case.time.step_s, case.time.duration
    for name, fire in case.fires().items():
        table = case.faces[name].fire
        yield from fire.cautions
        if table and table.quantity == "incident-flux" and not table.temperature_C:
            yield (
                f"The incident flux on {name} is radiation alone, and the air there is taken to "
                "stay cold. Hot gas heats the face more: name its temperature in gas_column."
            )
        if table and table.curve == "astm-e119":
            yield (
                "ACI 216's curves for siliceous slabs are about 50 K hotter than our default "
                "conduction: at 40 mm they reach 500 °C in 119 min, and ours in 152. A design to "
                "that code should not rest on our temperatures alone."
            )
        if table and table.curve and fire.end < duration:
            yield f"{table.curve} is defined for {fire.end / 60:g} min; it is held after that."
        for key, (low, high) in PARAMETRIC_RANGES.items():
            if (value := getattr(table, key, None)) and not low <= value <= high:
                yield f"The parametric fire is valid for {key} of {low:g} to {high:g}."
        if step and any(b - a < 2.0 * step for a, b in pairwise(fire.kinks) if a < duration):
            yield (
                f"The fire on {name} changes faster than steps of {step:g} s can follow, so its "
                "peaks come out too low. Remove time.step_s, or lower it."
            )


def _mix(case: Case) -> Iterator[str]:
    if not (concrete := case.concrete):
        return
    strength, estimated = concrete.compressive_strength_MPa, estimates(case)
    if estimated and not 20.0 <= strength <= 120.0:
        yield "The rules that estimate properties are meant for 20 to 120 MPa."
    if (ratio := concrete.water_binder_ratio) and {"permeability_m2", "porosity"} & set(estimated):
        implied = mix.implied_strength(ratio) / 1e6
        if not 2.0 / 3.0 < implied / strength < 1.5:
            yield (
                f"The strength and the water–binder ratio disagree: w/b = {ratio:g} usually gives "
                f"about {implied:.0f} MPa, not {strength:g}. The estimated pores rest on both. "
                "Correct concrete.water_binder_ratio, or remove it."
            )
    if (concrete.permeability_m2 or 0.0) > 100.0 * mix.permeability(1e6 * strength):
        yield (
            "concrete.permeability_m2 is over 100 times what this strength suggests. Gas tests on "
            "dried specimens read that high, and such a value hides spalling in these models."
        )


def _spalling(case: Case) -> Iterator[str]:
    if not (table := case.spalling):
        return
    for name in distances(case):
        tests = _TRAITS[name].format(*case.spalling_model.fitted[name])
        yield f"{table.model} was fitted on {tests}; this case lies outside that."
    if case.spalling_model.fitted and not case.role.is_strip:
        shape = "such a specimen, which has no odds" if case.is_specimen else "a section"
        yield f"{table.model} was fitted on slabs. No furnace test stands behind it in {shape}."
    for key in sorted(table.unused()):
        if getattr(table, key) != type(table).model_fields[key].default:
            yield f"spalling.{key} is not used by {table.model}."


def _criteria(case: Case) -> Iterator[str]:
    for name, face in case.faces.items():
        convection, emissivity, _ = face.exchange()
        is_weak = convection < face.defaults()["convection_W_m2K"] or emissivity < _EMISSIVITY
        if face.fire and is_weak and case.required_minutes:
            yield f"The face {name} takes less heat from its fire than the Eurocodes assume."
    places_the_bars = any(table.cover_mm for table in case.reinforcement or ())
    if case.links and not (case.role.is_whole or case.mechanics.shear_kN or places_the_bars):
        yield "[links] is not used: no shear is given. Set mechanics.shear_kN."
    if case.mechanics.load_MPa and not (case.is_wet or case.is_structural):
        yield "Conduction does not use load_MPa alone. Give load_kN or bars, for a capacity."


def _bars(case: Case) -> Iterator[str]:
    tables = case.reinforcement or ()
    if any(table.kind == "tendon" and table.bonded is None for table in tables):
        yield "The tendons are taken as bonded. An unbonded one is not modelled, and fails sooner."
    depths = [
        (table.depth_mm, table.is_on_top, table.extent) for table in tables if table.spacing_mm
    ]
    if len(set(depths)) < len(depths):
        yield "Two groups of bars have the same depth. Both count, as if they lay side by side."
    diameters = [group.diameter for group in case.bars for _ in group.x]
    if isinstance(case.role, Column) and len(diameters) == 4 and min(diameters) >= _THICK_BAR:
        yield (
            "Columns with only four bars of 25 mm or more have lost their corners early in tests, "
            "and failed in half the predicted time. No model here predicts that. Use more and "
            "thinner bars, or see that the column can lose 25 mm."
        )


def _physics(case: Case) -> Iterator[str]:
    if case.concrete and case.concrete.tests and not case.has_odds:
        yield 'concrete.tests is not used: it serves model = "flaking", and not by conduction.'
    if case.own_laws:
        whose = (
            f"the {kind.replace('_', ' ')} is {law.described(kind)}"
            for kind, law in case.own_laws.items()
        )
        yield (
            f"This run has laws of your choice: {'; '.join(whose)}. They have not been compared "
            "with furnace tests here, so it has no odds."
        )
    elif case.laws:
        yield "[laws] is not used: it needs [concrete], and a physics in which water moves."
    if case.physics == "conduction":
        if case.spalling_model.predicts:
            yield "Conduction alone has no pore pressure or stress: nothing can spall."
        if (case.thermal or ThermalTable()).has_moisture_peak and case.bulk[1] > 3.01:
            yield "EN 1992-1-2's moisture peak ends at 3 % by mass; that peak is used."
    elif case.concrete and case.spalling:
        if (case.time.step_s or 0.0) > 5.0:
            yield "Above 5 s a fixed step can be far out. Remove time.step_s, or lower it."
        if case.thermal and case.thermal != ThermalTable(reversible=True) and not case.is_plugin:
            yield '[thermal] is not used: it serves physics = "conduction".'
        yield from _spalling(case)
        yield from _mix(case)


def _regions(case: Case) -> Iterator[str]:
    if not case.regions:
        return
    of_the_case = {*_physics(case.by_region[0])}
    for name, own in zip(case.regions, case.by_region[1:], strict=True):
        yield from (f"In {name}: {text}" for text in _physics(own) if text not in of_the_case)
    if case.is_structural:
        yield (
            "The regions are taken as fully bonded, and as loaded together from the start. Each "
            "concrete has its own strength in bending and compression, and an inert region none. "
            "Shear is checked with the weakest concrete."
        )


def _cells(case: Case) -> Iterator[str]:
    if case.is_solid and case.is_wet:
        thickness = case.geometry.cell_sizes(wet=True).across
        if thickness > _THICKEST_WET_CELL:
            yield (
                f"The cells at the heated faces are {1e3 * thickness:.2g} mm thick, which is too "
                "coarse for a drying front. Lower geometry.surface_cell_mm."
            )


def _history(case: Case) -> Iterator[str]:
    if not case.has_a_history:
        if case.conditioning or case.initial.profile:
            yield "This physics takes no profile or conditioning: it starts evenly, at its wettest."
        return
    if case.criteria:
        yield (
            "A verdict takes no credit for a dry skin or for drying. The concrete is taken to be "
            "nowhere drier than its core was at first. Remove [criteria] to study the profile."
        )
    elif case.spalling_model.scatter:
        yield "The odds were fitted on mean moisture, so a run with a profile has none."
    if case.conditioning and case.physics == "hygrothermal":
        yield (
            "hygrothermal lets all of the water flow as a liquid, so it dries far too fast at room "
            'temperature. Condition with physics = "multiphase", which holds adsorbed water back.'
        )


def _surfaces(case: Case) -> Iterator[str]:
    is_held = any(face.surface_temperature for face in case.faces.values())
    if is_held and case.is_wet and case.spalling_model.recedes:
        yield (
            "A prescribed temperature is held on each new face as the old one spalls, which heats "
            "it harder than any furnace. Use a fire for the depth of spalling."
        )


def _output(case: Case) -> Iterator[str]:
    if late := [f"{time / 60:g}" for time in case.profile_times if time > case.latest_end + 1e-6]:
        yield f"The run ends before {' and '.join(late)} min, so no profile is saved then."


def input_warnings(case: Case) -> list[str]:
    """What the readers assumed, and the laws that the case takes outside their ranges."""
    found = [*case._notes, *_fires(case), *_physics(case), *_bars(case), *_criteria(case)]
    found += [*_regions(case), *_cells(case), *_history(case), *_surfaces(case), *_output(case)]
    found += detailing_warnings(case)
    return list(dict.fromkeys(found))
