"""The moisture with which a specimen meets the fire: from a profile, and from its conditioning."""

from contextlib import closing
from typing import Any, cast

import numpy as np

from spall_fenics.case.load import load_case
from spall_fenics.case.schema import Case
from spall_fenics.errors import RunError
from spall_fenics.geometry.grid import Domain
from spall_fenics.geometry.solid import Solid
from spall_fenics.models.select import model_for
from spall_fenics.physics.concrete import HotConcrete, pressure_at_saturation
from spall_fenics.physics.mixed import chosen
from spall_fenics.physics.ops import Array
from spall_fenics.runtime.ranks import Comm
from spall_fenics.solver.newton import Unconverged
from spall_fenics.solver.state import State
from spall_fenics.solver.stepper import Stepper

_DAY = 86_400.0  # s
_STEPS, _GRADING = 80, 4
"""Step n of N ends at (n/N)⁴ of the time. Drying goes with the root of the time, and its pressures
are too small for the fire's estimate of a step's error to see."""
_MOST_FAILURES = 40  # within one of those steps, each of which halves it


def _depths(case: Case, domain: Domain) -> Array:
    """m under the nearest face that water can cross; under any face, if all are sealed."""
    names = [name for name, face in case.faces.items() if not face.is_sealed] or list(case.faces)
    grid = domain.grid
    if case.is_solid:
        return cast(Solid, domain).outside.distances(grid.x, names)
    if case.is_wall:
        faces = [case.area if name == "unexposed" else 0.0 for name in names]
        return np.abs(grid.x - faces).min(axis=1)
    import shapely

    return np.asarray(shapely.distance(case.geometry.lines(names), shapely.points(grid.x)))


def _in_the_store(case: Case, humidity: float, celsius: float) -> Case:
    """The same member, unloaded, with each face in the air of its conditioning."""
    changes: dict[str, Any] = dict.fromkeys(("conditioning", "criteria", "member", "loads"))
    changes |= dict.fromkeys(("links", "reinforcement", "mechanics", "concrete.tests"))
    changes |= {"time.step_s": None, "time.until_cold": False}
    changes |= {"time.duration_min": case.time.duration_min, "spalling.model": "none"}
    changes |= {"mechanics.restraint": "free", "initial.temperature_C": celsius}
    stored = load_case(case, changes)
    faces = {}
    for name, face in case.faces.items():
        update = {"fire": None, "surface_temperature": None, "layers": None, "insulated": False}
        update |= {"sealed": face.is_sealed, "open": face.open or bool(face.fire)}
        faces[name] = face.model_copy(update=update | {"air_humidity": humidity})
    stored.faces.update(faces)
    vars(stored).pop("_fires", None)
    vars(stored).pop("_of_its_regions", None)
    for own, in_the_fire in zip(stored.by_region, case.by_region, strict=True):
        own.derive("material", in_the_fire.material)  # its estimates depend on the spalling model
    return stored


def _advanced(stepper: Stepper, state: State, end: float) -> State:
    time, order, failures = end, 2, 0
    while state.time < end:
        try:
            with np.errstate(all="ignore"):
                reached = stepper.attempt(state, time, order).state
            state, time, order = reached, min(end, time + 2.0 * (time - state.time)), 2
        except Unconverged as problem:
            time, order, failures = 0.5 * (state.time + time), 1, failures + 1
            if failures > _MOST_FAILURES:
                raise RunError(
                    f"The conditioning failed after {state.time / _DAY:.3g} days ({problem}). Try "
                    "other cells, or give a profile in [initial] in its place."
                ) from None
    return state


def _conditioned(case: Case, comm: Comm, domain: Domain, P: Array) -> Array:
    """The specimen keeps its saturation as it is brought to the store's temperature, and back."""
    if not (table := case.conditioning):
        return P
    concrete, ambient = case.material_of(domain.grid.regions), case.initial.temperature
    celsius = table.temperature_C or case.initial.temperature_C
    stored = _in_the_store(case, table.relative_humidity, celsius)
    model, T = model_for(stored), stored.initial.temperature
    saturation = HotConcrete(concrete, P, ambient).saturation
    model.is_conditioning = True
    model.first_pressure = pressure_at_saturation(concrete, saturation, T)
    stepper = Stepper(comm, model, domain, None)
    with closing(stepper.newton):
        state = stepper.start
        for end in _DAY * table.days * (np.arange(1, _STEPS + 1) / _STEPS) ** _GRADING:
            state = _advanced(stepper, state, float(end))
    saturation = HotConcrete(concrete, state.fields["P"], state.fields["T"]).saturation
    return np.asarray(pressure_at_saturation(concrete, saturation, ambient))


def first_pressure(case: Case, comm: Comm, domain: Domain) -> Array | None:
    """Pa of vapour at the nodes at time 0. None if it is the same everywhere."""
    if not case.has_a_history:
        return None
    regions = domain.grid.regions

    def pressures(depths: Array) -> Array:
        of_each = [own.initial.pressures(own.material, depths) for own in case.by_region]
        return np.asarray(chosen(of_each, regions))

    P = pressures(_depths(case, domain))
    if case.criteria:  # a dry skin earns no credit
        P = np.maximum(P, pressures(np.array([np.inf])))
        return np.maximum(P, _conditioned(case, comm, domain, P))
    return _conditioned(case, comm, domain, P)
