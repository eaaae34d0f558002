"""The answer of a run, as typed figures. Their names and units are those of summary.json."""

from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Self

from pydantic import Field

from spall_fenics.structure.findings import Failure, LocalCheck, Uplift
from spall_fenics.verdict.allowance import Allowance
from spall_fenics.verdict.check import Check
from spall_fenics.verdict.criteria import Criterion
from spall_fenics.verdict.decision import Verdict
from spall_fenics.verdict.odds import ModelRun, OddsFigures
from spall_fenics.verdict.own_tests import OwnTests
from spall_fenics.verdict.rating import GONE, Rating

FINISHED = ("completed", *GONE)
"""The statuses of a run that has an answer."""


@dataclass(frozen=True)
class Isotherm:
    celsius: float
    depth_mm: float
    area_below_mm2: float | None = None


@dataclass(frozen=True)
class Balance:
    """Of the water or of the air."""

    name: str
    error: float
    unit: str
    terms: dict[str, float]


@dataclass(frozen=True)
class LayerPeak:
    face: str
    material: str | None
    peak_C: float
    known_to_C: float | None
    within_range: bool


@dataclass(frozen=True)
class RegionPeak:
    name: str | None
    """None for the case's own concrete."""
    peak_C: float
    peak_pressure_MPa: float | None
    peak_pressure_min: float | None
    peak_pressure_at_mm: tuple[float, ...] | None
    peak_failure: float | None
    peak_failure_at_mm: tuple[float, ...] | None


@dataclass(frozen=True)
class BuriedFailure:
    """F has passed 1 behind a joint that the face had not reached.

    What lies over that may come off whole, but the models only wear a face away.
    """

    minutes: float
    depth_mm: float
    """Under the original face."""
    region: int
    """0 for the case's own concrete, and then those that it lists."""
    is_behind_a_sound_layer: bool
    """Whether F had until then stayed under 1 in all that the face had reached."""


@dataclass(frozen=True)
class SolidFigures:
    """In a solid that was folded, each place stands for its mirror images too."""

    nodes: int
    copies: int
    """Of the part that was solved, in the whole."""
    first_failure_min: float | None
    first_failure_at_mm: tuple[float, ...] | None
    """When and where F first reached 1."""
    peak_failure_at_mm: tuple[float, ...] | None
    peak_pressure_at_mm: tuple[float, ...] | None


@dataclass(frozen=True)
class Diagram:
    """Of the interaction of N and M."""

    time_min: float
    N_kN: list[float]
    M_kNm: list[float]


@dataclass(frozen=True)
class Capacity:
    """In the `unit` of the member's load. Early releases stored only the first three."""

    unit: str
    cold: float
    last: float
    least: float | None = None
    least_min: float | None = None
    residual: float | None = None
    rated: float | None = None
    """The least up to the required time, if it stood so long."""


@dataclass(frozen=True)
class LoadCaseRun:
    load_kN_m: float
    status: str
    failure: Failure | None


@dataclass(frozen=True)
class WorstLoadCase:
    name: str
    failure: Failure


@dataclass(frozen=True)
class Tabulated:
    """What the tables say without a run, or for a column Method A."""

    method: str
    class_: Annotated[int | None, Field(validation_alias="class")]
    """None outside its scope, and the `reason` then says why."""
    minutes: float | None
    clause: str
    reason: str
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Propped:
    """How far the spalling would have gone, had the member not collapsed."""

    mean_depth_mm: float
    peak_failure: float
    peak_face_failure: float | None = None


@dataclass(frozen=True)
class GaugeError:
    points: int
    rms: float | None = None
    mean: float | None = None
    largest: float | None = None


@dataclass(frozen=True)
class Refined:
    finer: float | None
    error: float | None


@dataclass(frozen=True)
class Convergence:
    finer_status: str
    finer_steps: int
    figures: dict[str, Refined]


@dataclass(frozen=True)
class Answer:
    """A figure is None if it did not happen or was not computed. docs/summary.md defines each."""

    status: str
    title: str = ""
    date: str = ""
    """The day on which the run ended, as 2025-01-31. Earlier releases stored none."""
    verdict: Verdict | None = None
    """None until the run is judged, and in what earlier releases stored."""
    statement: str = ""
    stopped_in: str | None = None
    end_time_min: float = 0.0
    collapse_time_min: float | None = None

    spalling_depth_mm: float = 0.0
    spalling_onset_min: float | None = None
    spalling_end_min: float | None = None
    deepest_pit_mm: float | None = None
    thickness_left_mm: float | None = None
    spalled_area_mm2: float | None = None
    mean_depth_mm: float | None = None
    if_propped: Propped | None = None
    odds: OddsFigures | None = None
    own_tests: OwnTests | None = None

    surface_peak_C: float | None = None
    peak_pressure_MPa: float | None = None
    peak_gas_pressure_MPa: float | None = None
    peak_failure: float | None = None
    peak_face_failure: float | None = None
    peak_pressure_min: float | None = None
    peak_failure_min: float | None = None
    pore_pressure_share: float | None = None
    onset_without_pressure_min: float | None = None
    cover_exposed_min: float | None = None
    steel_critical_min: float | None = None
    steel_peak_C: float | None = None
    insulation_failure_min: float | None = None
    mean_warming_K: float | None = None
    peak_warming_K: float | None = None
    has_cooled: bool | None = None
    isotherms: tuple[Isotherm, ...] = ()
    layers: tuple[LayerPeak, ...] | None = None
    regions: tuple[RegionPeak, ...] | None = None
    buried_failure: BuriedFailure | None = None
    solid: SolidFigures | None = None
    """With it, no depth was computed, and the summary has none in place of the 0 here."""

    fire_load_kN_m: float | None = None
    fire_load_kN: float | None = None
    capacity: Capacity | None = None
    utilisation: float | None = None
    still_weakening: bool | None = None
    bars_C: list[float] | None = None
    interaction: tuple[Diagram, ...] | None = None
    failure: Failure | None = None
    local_checks: tuple[LocalCheck, ...] = ()
    """The worst of each kind up to the required time. The summary has them among its checks."""
    shear_capacity_kN: float | None = None
    shear: dict[str, Any] | None = None
    force_kN: float | None = None
    max_moment_kNm: float | None = None
    min_moment_kNm: float | None = None
    deflection_mm: float | None = None
    deflection_utilisation: float | None = None
    uplift: Uplift | None = None
    shapes: list[dict[str, Any]] | None = None

    rating: Rating | None = None
    rating_without_spalling: Rating | None = None
    worst_load_case: WorstLoadCase | None = None
    """If the member loses R sooner under another than the given one."""
    under_own_weight: LoadCaseRun | None = None
    criteria: dict[str, Criterion] = field(default_factory=dict)
    checks: tuple[Check, ...] = ()
    allowance: Allowance | None = None
    """None if it was not looked for."""
    pass_probability: float | None = None
    passed: bool | None = None
    tables: Tabulated | None = None
    second_opinions: list[dict[str, Any]] | None = None

    steps: int = 0
    balances: tuple[Balance, ...] = ()
    measured: dict[str, GaugeError] | None = None
    convergence: Convergence | None = None
    earlier_mechanics_min: float | None = None
    estimated: dict[str, float | str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    routine_warnings: tuple[str, ...] = ()
    versions: dict[str, str] = field(default_factory=dict)

    @property
    def is_finished(self) -> bool:
        return self.status in FINISHED

    @property
    def is_gone(self) -> bool:
        """Whether the member has collapsed or spalled through."""
        return self.status in GONE

    @property
    def lost_mm(self) -> float:
        """The mean depth over the heated faces. A section's corners may have lost more."""
        return self.spalling_depth_mm if self.mean_depth_mm is None else self.mean_depth_mm

    @property
    def has_pits(self) -> bool:
        return (self.deepest_pit_mm or 0.0) > self.spalling_depth_mm

    @property
    def model_run(self) -> ModelRun | None:
        if propped := self.if_propped:
            peak, depth = propped.peak_failure, propped.mean_depth_mm
            return ModelRun(peak, depth, propped.peak_face_failure, self.force_kN or 0.0)
        if (failure := self.peak_failure) is None:
            return None
        return ModelRun(failure, self.lost_mm, self.peak_face_failure, self.force_kN or 0.0)

    @property
    def chief_warnings(self) -> list[str]:
        """Without those that come with every hot run."""
        return [warning for warning in self.warnings if warning not in self.routine_warnings]

    def balance(self, name: str) -> Balance | None:
        return next((balance for balance in self.balances if balance.name == name), None)

    def warned(self, *warnings: str) -> Self:
        return replace(self, warnings=tuple(dict.fromkeys([*self.warnings, *warnings])))
