"""The small tables of a case: [spalling], [mechanics], [time] and [output]."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, StrictStr, model_validator

from spall_fenics.case.shape import Coordinate
from spall_fenics.keys import KELVIN, METRES, PER_CENT, KeyProblem, Table, key, within
from spall_fenics.physics.transport import Transport
from spall_fenics.spalling import MODELS

MOST_STEPS = 10_000_000
MOST_ROWS = 1_000_000
MOST_FRAMES = 2_000
MOST_PROBES = 200
LONGEST_RUN_MIN = 14_400


type ModelName = Literal[*MODELS]  # type: ignore[valid-type]
# A model's keys may extend another's, and must then come first among the bases.
_KEYS = sorted(dict.fromkeys(m.Keys for m in MODELS.values()), key=lambda k: -len(k.__mro__))


class SpallingTable(*_KEYS):  # type: ignore[misc]
    """The keys of every model, so that a case can change its model and nothing else."""

    model: ModelName = key('"none" keeps the faces still and reports the paper\'s F', ...)

    def unused(self) -> set[str]:
        """The keys of the other models."""
        return (
            type(self).model_fields.keys() - MODELS[self.model].Keys.model_fields.keys() - {"model"}
        )


class TransportTable(Table):
    solid_saturation_point: Annotated[float, within(0.05, 0.95, PER_CENT)] = key(
        "S_ssp: up to this saturation, water is adsorbed and does not flow", 0.55
    )
    bound_diffusivity_m2_s: Annotated[float, within(0, 1e-9)] = key(
        "D_B of adsorbed water, in dry pores; recalled, and other sources use far less", 1.57e-11
    )
    tortuosity_power: Annotated[float, within(1, 3)] = key("A_v of the vapour's diffusion", 2.0)
    diffusion_factor: Annotated[float, within(0, 10)] = key("f_s; 0 turns that diffusion off", 1.0)
    liquid: Literal["appendix", "paper"] = key(
        "Capillary flow and adsorbed water, or the simple model's one flow", "appendix"
    )
    air: Literal["moves", "held"] = key('"held" keeps it at one atmosphere', "moves")

    def law(self) -> Transport:
        return Transport(
            self.solid_saturation_point,
            self.bound_diffusivity_m2_s,
            self.tortuosity_power,
            self.diffusion_factor,
            float(self.liquid == "appendix"),
        )


class MechanicsTable(Table):
    restraint: Literal["full", "no-bending", "free"] = key(
        "For spalling: held against expansion and bending, against bending alone, or not at all",
        "full",
    )
    load_MPa: Annotated[float, within(0, 200, {"in Pa": 1e-6}, "Compression is positive.")] = key(
        "Compression on the original section, at its centroid", 0.0
    )
    transverse_load_MPa: Annotated[float, within(0, 200, {"in Pa": 1e-6})] = key(
        "Wall: compression in its other in-plane direction, for flaking", 0.0
    )
    load_kN: Annotated[float, within(0, 1e7, hint="Compression is positive.")] | None = key(
        "The load as a force, in place of load_MPa; per metre in a wall"
    )
    moment_kNm: Annotated[float, within(-1e6, 1e6)] = key(
        "Per metre in a wall. Positive stretches a wall's exposed face, a section's bottom", 0.0
    )
    eccentricity_mm: Annotated[float, within(-20_000, 20_000)] = key(
        "Of the load; a positive one adds to a positive moment", 0.0
    )
    side_moment_kNm: Annotated[float, within(-1e6, 1e6)] = key(
        "Section: about its other axis. Positive stretches its left", 0.0
    )
    side_eccentricity_mm: Annotated[float, within(-20_000, 20_000)] = key(
        "Section: a positive one adds to a positive side moment", 0.0
    )
    min_eccentricity_mm: Annotated[float, within(0, 2000)] | None = key(
        "The least of the load, in the worst direction",
        absent="max(h/30, 20) with a grade or a rating, otherwise 0",
    )
    shear_kN: Annotated[float, within(0, 1e6)] | None = key(
        "The greatest, in the plane of moment_kNm; per metre in a wall", absent="it is not checked"
    )
    buckling_length_m: Annotated[float, within(0, 100, {"in mm": 1e-3})] = key(
        "In the fire, in place of member.height_m; 0 for no buckling",
        0.0,
        absent="0, but a compressed member then has no pass",
    )
    side_buckling_length_m: Annotated[float, within(0, 100, {"in mm": 1e-3})] | None = key(
        "Section: for buckling across its width, in the plane of side_moment_kNm",
        absent="buckling_length_m",
    )
    imperfection_mm: Annotated[float, within(0, 1000)] | None = key(
        "The initial bow, in the worst direction", absent="1/400 of the buckling length"
    )
    moment_shape: Literal["uniform", "parabolic", "cantilever"] = key(
        "Along a column: constant, or from an even side load on a span or a cantilever", "uniform"
    )
    strength: Literal["mean", "characteristic"] = key(
        "Of the concrete, in the capacity; the characteristic one is 8 MPa lower",
        "mean",
        absent="characteristic with a grade or a rating, otherwise mean",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.load_kN is not None and self.load_MPa:
            raise KeyProblem("load_kN", "load_MPa gives the load too. Keep one of them")
        return self


class TimeTable(Table):
    duration_min: Annotated[float, within(1e-4, LONGEST_RUN_MIN, {"in seconds": 1 / 60})] = key(
        "Of the run", 0.0, absent="4/3 of the rating, or the standard's own; required without them"
    )
    step_s: Annotated[float, within(1e-5, 3600)] | None = key(
        "The paper's scheme, at this step", absent="adaptive steps"
    )
    tolerance: Annotated[float, within(1e-7, 0.1)] = key("Of the error of an adaptive step", 1e-3)
    until_cold: StrictBool = key("Go on past duration_min until every point has cooled", False)

    @property
    def duration(self) -> float:
        return round(60.0 * self.duration_min, 9)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.step_s and self.duration / self.step_s > MOST_STEPS:
            steps = self.duration / self.step_s
            message = f"needs {steps:,.0f} steps, above the limit of {MOST_STEPS:,}. Raise it"
            raise KeyProblem("step_s", message)
        return self


class OutputTable(Table):
    depths_mm: (
        Annotated[tuple[Annotated[float, within(0, 20_000)], ...], Field(max_length=MOST_PROBES)]
        | None
    ) = key("Wall: probes, from the original exposed face", absent="10 to 50, where they fit")
    points_mm: Annotated[dict[StrictStr, tuple[Coordinate, ...]], Field(max_length=MOST_PROBES)] = (
        key("Named probes: { name = [x, y] }, [x, y, z] in a solid, or [depth] in a wall", {})
    )
    interval_s: Annotated[float, within(1e-5, 1e6)] = key("Between the rows of history.csv", 10.0)
    field_interval_s: Annotated[float, within(1e-7, 1e6)] | None = key(
        "The least time between saved fields",
        absent="1/150 of the run; 1/30 for a section; 1/12 for a solid",
    )
    profile_times_min: (
        Annotated[tuple[Annotated[float, within(0, 14_400)], ...], Field(max_length=50)] | None
    ) = key("Fields are saved at exactly these times too, and a wall's report draws them")
    cover_mm: Annotated[float, within(1, 1000, METRES)] | None = key(
        "Depth of the reinforcement under each heated face"
    )
    critical_temperature_C: Annotated[float, within(50, 1200, KELVIN)] = key(
        "Of the reinforcement", 500.0, absent="500, but 350 for a tendon"
    )
    isotherms_C: (
        Annotated[tuple[Annotated[float, within(30, 1400, KELVIN)], ...], Field(max_length=20)]
        | None
    ) = key("Of the highest temperature reached: their depths are reported, beside 500 °C's")
    interaction_times_min: (
        Annotated[tuple[Annotated[float, within(0, 14_400)], ...], Field(max_length=20)] | None
    ) = key("When a loaded member's N–M diagram is drawn", absent="0, 30, 60, 90, 120, 180, 240")
