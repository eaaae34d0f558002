"""What the solver asks of a model, and what a model's forms may use."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final, Self

import numpy as np
from ufl import Form, Measure

from spall_fenics.case.schema import Case
from spall_fenics.forms import energy
from spall_fenics.geometry.grid import Domain, Grid, Rays
from spall_fenics.physics.ops import Array, Indices, Value
from spall_fenics.physics.water import CRITICAL_PRESSURE

type Fields = dict[str, Array]
"""Values at the nodes, by name, in SI units."""


@dataclass(frozen=True)
class Step:
    """The UFL symbols of one time step. The first six hold them as attributes, as in `now.T`."""

    now: Any
    """The unknowns."""
    lagged: Any
    """The unknowns for use in coefficients: the last step's in the paper's scheme, else `now`."""
    past: Any
    """Unknown and stored fields such that (now − past)/dt is the scheme's time derivative."""
    given: Any
    test: Any
    parameters: Any
    dt: Value
    time: Value
    """At the end of the step."""
    x: Value
    to_middle: Value
    """The vector from x to the middle of its cell."""
    dx: Measure
    ds: Measure
    implicit: bool
    peak: Value = 0.0
    """The highest temperature before this step."""


_BESIDE_THE_FORMS = ("failure", "shown", "range_warnings")


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("spall_fenics.models.")


def _is_pythons(name: str) -> bool:
    """Of the names that every class has."""
    return name == "_abc_impl" or (name.startswith("__") and name != "__init__")


class Routine(str):
    """A warning that comes with every hot run. It is shown apart from those that matter."""


@dataclass(frozen=True)
class Balance:
    """A substance whose mass is accounted for, and kept when the mesh changes."""

    name: str
    held: str
    """The stored field of its mass per m³."""
    released: str | None
    """The stored field of what the solid has given off so far."""
    outflow: Callable[[Fields, Grid, float], float]


class Model(ABC):
    """Weak forms in linear elements. One unknown must be the temperature T, in K."""

    unknowns: tuple[str, ...] = ("T",)
    heat: Final = "T"
    """The unknown that layers, bars and voids share."""
    peak: Final = "T_max"
    """A field that every model has: the highest that its temperature has been."""
    region: Final = "region"
    """A field of a member that has several: the number of each node's."""
    stored: tuple[str, ...] = ()
    """Fields that `complete` works out after each step, and later steps need."""
    given: tuple[str, ...] = ()
    """Fields that `prepare` works out before each step."""
    held_by_face: tuple[str, ...] = ()
    """Fields whose profile follows a receding face at once, as the pressure in dry pores does.
    Taking them to stay with the material, when F is predicted, adds 2 % to the depth."""

    is_propped: bool = False
    """Set once the member has collapsed, to see how far its spalling would have gone."""

    is_conditioning: bool = False
    """Set for the days or years before the fire."""
    first_pressure: Array | None = None
    """Pa of vapour at the nodes at time 0, where the case has a profile or a conditioning."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.implicit = case.time.step_s is None
        """False while the run is in the paper's scheme."""
        self._fires = case.fires()
        self._bar_centres = np.array([x for group in case.bars for x in group.x])
        self._exchange = {name: face.exchange() for name, face in case.faces.items()}

    @cached_property
    def is_built_in(self) -> bool:
        """Whether its equations are ours. Others may hold a source, depend on the position, or read
        the case. A subclass that adds nothing, or only a criterion, leaves them as they are."""
        classes = [kind for kind in type(self).__mro__ if kind not in (ABC, object)]
        theirs = [kind for kind in classes if not _is_ours(kind)]
        added = {name for kind in theirs for name in vars(kind)}
        return all(name in _BESIDE_THE_FORMS or _is_pythons(name) for name in added)

    @property
    def built_in_name(self) -> str:
        return next(kind.__name__ for kind in type(self).__mro__ if _is_ours(kind))

    @property
    def names(self) -> tuple[str, ...]:
        """Of the fields of a state."""
        of_regions = (self.region,) if self.case.regions else ()
        return (*self.unknowns, *self.stored, self.peak, *of_regions)

    def concretes(self) -> dict[int, Self]:
        """A model for the forms of each region that is concrete, by its number."""
        if not self.case.regions:
            return {0: self}
        found = {}
        for number in np.flatnonzero(self.case.is_concrete).tolist():
            found[number] = type(self)(self.case.by_region[number])
            found[number].is_conditioning = self.is_conditioning
        return found

    def regions_in(self, fields: Fields) -> Indices:
        """Of fields that may have been interpolated, or extrapolated in time."""
        return np.rint(fields[self.region]).astype(np.int64)

    def _placed(self, grid: Grid) -> Fields:
        return {self.region: grid.regions.astype(float)} if self.case.regions else {}

    @property
    def can_spall(self) -> bool:
        return "F" in self.stored

    def parameters(self) -> dict[str, Any]:
        """Numbers, or arrays of them, that the forms use. Changing one compiles nothing."""
        return {}

    def face_parameters(self, face: str, time: float) -> dict[str, float]:
        """What `face_terms` gets for one face."""
        fire = self._fires.get(face)
        convection, emissivity, mass_transfer = self._exchange[face]
        return {
            "convection": convection,
            "emissivity": emissivity,
            "mass_transfer": mass_transfer,
            "T_gas": fire(time) if fire else self.case.initial.temperature,
        }

    @abstractmethod
    def cell_terms(self, step: Step) -> dict[str, Form]:
        """Integrals over the cells, which add up to the residual."""

    def face_terms(self, step: Step, face: Any) -> dict[str, Form]:
        """Integrals over `step.ds`, for any face."""
        T, v = step.now.T, step.test.T
        return {
            "convection": energy.convection(face.convection, T, face.T_gas, v, step.ds),
            "radiation": energy.radiation(face.emissivity, T, face.T_gas, v, step.ds),
        }

    def initial(self, grid: Grid) -> Fields:
        """The unknown and stored fields at time 0."""
        return {"T": np.full(len(grid.x), self.case.initial.temperature)} | self._placed(grid)

    def begin(self, grid: Grid) -> Fields:
        """The `initial` fields, with those that follow from what a subclass has changed."""
        return self.initial(grid)

    def predict(self, extrapolated: Fields) -> Fields:
        """Make a usable guess of fields that were extrapolated in time."""
        return extrapolated

    def prepare(self, guess: Fields, grid: Grid, time: float) -> Fields:
        """The `given` fields of a step that ends at `time`."""
        return {}

    def complete(
        self, solved: Fields, guess: Fields, past: Fields, grid: Grid, dt: float
    ) -> Fields:
        """Add the `stored` fields to the unknowns of a step. An "F" among them makes it spall."""
        return solved

    def residual_scales(self) -> dict[str, float]:
        """For each unknown's equation, an amount per m³ like that which warms concrete by 1 K."""
        return {"T": 2.5e6}

    def limit(self, old: Fields, new: Fields) -> Fields:
        """Rein in one Newton update."""
        return new

    def step_errors(self, solved: Fields, guess: Fields) -> Fields:
        """How far a step ended from its prediction, relative to what matters."""
        return {"T": (solved["T"] - guess["T"]) / 100.0}

    def is_physical(self, fields: Fields) -> bool:
        return bool(fields["T"].min() > 0.0)

    def failure(self, fields: Fields) -> Array:
        """F, from fields that may be only predicted. Override this for a criterion of your own."""
        return np.zeros_like(fields["T"])

    def predicted_failure(self, fields: Fields) -> Array:
        """What a receding face answers to. Without a `failure`, that is the stored F."""
        has_a_law = type(self).failure is not Model.failure
        return self.failure(fields) if has_a_law else fields["F"]

    def water_outflow(self, fields: Fields, grid: Grid, time: float) -> float:
        """kg/s through all faces, per m² of wall or m of member, or of the whole of a specimen."""
        return 0.0

    def balances(self) -> tuple[Balance, ...]:
        if "m" not in self.stored:
            return ()
        return (Balance("water", "m", "m_d", self.water_outflow),)

    def carry(self, N: float, M: float) -> None:  # noqa: B027
        """Told of the forces in a whole member, in N and N m, whenever it has taken a step."""

    def feel(self, domain: Domain, bars: Array) -> None:  # noqa: B027
        """Told of what is left, and of its temperature at the bars, before `complete`."""

    def finish(
        self, solved: Fields, guess: Fields, past: Fields, domain: Domain, dt: float
    ) -> Fields:
        """All the fields of a step. `past` holds the peak as it was before the step."""
        T, bars = solved[self.heat], self._bar_centres
        self.feel(domain, domain.locate(bars)(T) if len(bars) else np.zeros(0))
        peak = {self.peak: np.maximum(past[self.peak], T)} | self._placed(domain.grid)
        return self.complete(solved | peak, guess, past, domain.grid, dt) | peak

    def driver(self, fields: Fields) -> Array | None:
        """F, if the model has one."""
        return fields.get("F")

    def watched(self, fields: Fields, near: float) -> Any:
        """Flags for the nodes that rays must reach, if F matters from `near` up."""
        return fields["F"] > near

    def along(self, rays: Rays, fields: Fields) -> Array:
        """The F that each ray's face answers to."""
        return rays.sample(fields["F"][None])[0].max(axis=-1)

    def instability(self, grid: Grid, solved: Fields, past: Fields, start: Fields) -> Array:
        """Above 1 where a step of the paper's scheme has converged, but to nonsense."""
        return np.zeros(1)

    def breakdown(self, fields: Fields, grid: Grid) -> str:
        """Why the model cannot describe a state, however short the step to it."""
        return ""

    def shown(self, fields: Fields) -> Fields:
        """The fields to save, in the units of their names."""
        others = {name: fields[name] for name in self.unknowns if name != "T"}
        others |= {self.region: fields[self.region].round()} if self.case.regions else {}
        return {"T_C": fields["T"] - 273.15} | others

    def range_warnings(self, hottest: float, highest_pressure: float) -> list[str]:
        """The laws that were used outside their range, given the run's peaks in K and Pa."""
        if highest_pressure > CRITICAL_PRESSURE:
            return ["The pore pressure passed 22 MPa, beyond the laws of liquid and vapour."]
        return []
