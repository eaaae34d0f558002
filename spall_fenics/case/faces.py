"""The [faces.NAME] tables and their fires."""

import re
from difflib import get_close_matches
from functools import cached_property
from itertools import pairwise, takewhile
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool, StrictInt, StrictStr, model_validator

from spall_fenics.case.layers import MOST_LAYERS, LayerTable
from spall_fenics.keys import KELVIN, PER_CENT, KeyProblem, Range, Table, key, within
from spall_fenics.physics import fires
from spall_fenics.physics.water import STEFAN_BOLTZMANN, ZERO_CELSIUS

CURVES = (*fires.STANDARD, "parametric")
PARAMETRIC_RANGES = {
    "opening_factor_m05": (0.02, 0.2),
    "thermal_inertia_J_m2s05K": (100.0, 2200.0),
    "fire_load_MJ_m2": (50.0, 1000.0),
}
_FAST_CURVES = ("hydrocarbon", "hcm", "rws", "rabt-train", "rabt-car")
_CONTACT = 1e7
"""W/(m² K). A prescribed surface meets its curve through this: within 0.02 K at 200 kW/m²."""
_KEYS = {
    "flux": {"time_s", "flux_kW_m2", "quantity", "temperature_C"},
    "file": {"file", "sheet", "column", "time_column", "time_unit", "temperature_unit", "gaps"}
    | {"quantity", "gas_column"},
    "table": {"time_s", "temperature_C"},
    "parametric": {"curve", "growth", *PARAMETRIC_RANGES},
    "curve": {"curve", "start_C"},
}
type Gas = Annotated[float, within(*fires.GAS_RANGE, KELVIN)]


_FLUX = Range(0.0, 400.0, {"in W/m²": (1e-3, 0.0)})
_ALIASES = {
    "iso": "iso834",
    "standard": "iso834",
    "iso8341": "iso834",
    "e119": "astm-e119",
    "hc": "hydrocarbon",
    "slow": "slow-heating",
}


def _fluxes(value: Any) -> Any:
    return (
        tuple(map(float, map(_FLUX, value)))
        if isinstance(value, list | tuple)
        else float(_FLUX(value))
    )


def _curve_name(typed: Any) -> Any:
    """Whatever its case, spaces and hyphens."""

    def bare(name: str) -> str:
        return re.sub(r"[\W_]", "", name.lower())

    known = _ALIASES | {bare(name): name for name in CURVES}
    return known.get(bare(typed), typed) if isinstance(typed, str) else typed


class FireTable(Table):
    curve: Annotated[StrictStr, BeforeValidator(_curve_name)] | None = key(
        f"One of {', '.join(CURVES)}"
    )
    start_C: Gas | None = key("Shifts a named curve to start here", absent="no shift")
    opening_factor_m05: Annotated[float, within(0.005, 0.5)] | None = key(
        "Parametric fire: O, in m^½"
    )
    thermal_inertia_J_m2s05K: Annotated[float, within(50, 5000)] | None = key(
        "Parametric fire: b, in J/(m² s^½ K)"
    )
    fire_load_MJ_m2: Annotated[float, within(10, 5000)] | None = key(
        "Parametric fire: q, per m² of the whole enclosure"
    )
    growth: Literal["slow", "medium", "fast"] | None = key("Parametric fire", absent="medium")
    time_s: tuple[Annotated[float, within(0, 1e9)], ...] | None = key("A table's times, from 0")
    temperature_C: tuple[Gas, ...] | None = key(
        "A table's gas temperatures; with a flux, of the air beside the face"
    )
    flux_kW_m2: Annotated[Any, BeforeValidator(_fluxes)] = key(
        "Radiation that falls on the face, in air at the initial state: a number, or one a time_s"
    )
    file: StrictStr | None = key("A fire log, relative to the case file")
    sheet: StrictStr | StrictInt | None = key(
        "Of an .xlsx log: a name or a number", absent="the only one"
    )
    column: StrictStr | StrictInt | None = key(
        "The log's column: a name, or a number from 1", absent="the only one"
    )
    time_column: StrictStr | StrictInt | None = key("The log's time column", absent="the only one")
    time_unit: Literal["s", "min", "h", "hh:mm", "mm:ss"] | None = key(
        "For a log that does not say", absent="read from the log"
    )
    temperature_unit: Literal["C", "K", "F"] | None = key(
        "For a log that does not say", absent="read from the log"
    )
    quantity: Literal["temperature", "incident-flux", "gauge-flux"] | None = key(
        "What the log's column, or flux_kW_m2, holds; the fluxes as FDS defines them",
        absent="by a log's unit and name; otherwise radiation above the room's",
    )
    gas_column: StrictStr | StrictInt | None = key(
        "With a flux: the log's gas temperature beside the face", absent="air at the initial state"
    )
    gaps: Literal["refuse", "interpolate"] | None = key(
        "What to do where the chosen column has no number", absent="refuse"
    )

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"curve": value} if isinstance(value, str) else value

    @property
    def kind(self) -> str:
        if self.file is not None:
            return "file"
        if self.curve is None:
            return "table" if self.flux_kW_m2 is None else "flux"
        return "parametric" if self.curve == "parametric" else "curve"

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in self.given().keys() - _KEYS[self.kind]:
            raise KeyProblem(name, "give a curve, a table or a file, with that kind's keys alone")
        if self.curve is not None and self.curve not in CURVES:
            close = get_close_matches(self.curve.lower(), CURVES, 1)
            raise ValueError(
                f"{self.curve!r} is not a fire curve. "
                + (f"Did you mean {close[0]!r}? " if close else "")
                + f'Use one of {", ".join(CURVES)}, or {{ file = "log.csv" }} for a log.'
            )
        if self.kind == "parametric":
            for name in PARAMETRIC_RANGES.keys() - self.given().keys():
                example = ", ".join(f"{k} = …" for k in PARAMETRIC_RANGES)
                raise KeyProblem(name, f'is missing. Write {{ curve = "parametric", {example} }}')
        if self.kind == "table":
            self._check_table(self.time_s or (), self.temperature_C or ())
        if self.kind == "flux" and (self.time_s or isinstance(self.flux_kW_m2, tuple)):
            self._check_table(self.time_s or (), np.ravel(self.flux_kW_m2), "flux_kW_m2")
        if self.kind == "flux" and self.temperature_C:
            self._check_table(self.time_s or (), self.temperature_C)
        if self.kind == "flux" and self.quantity == "temperature":
            raise KeyProblem("quantity", 'of a flux is "incident-flux" or "gauge-flux"')
        return self

    @staticmethod
    def _check_table(times: tuple[float, ...], celsius: Any, name: str = "temperature_C") -> None:
        if len(times) < 2 or len(times) != len(celsius):
            raise ValueError(
                f"a table needs time_s and {name} of the same length, two or more; "
                f"they have {len(times)} and {len(celsius)} values"
            )
        if times[0] != 0.0:
            raise KeyProblem("time_s", f"must start at 0, not {times[0]:g}")
        for earlier, later in pairwise(times):
            if later <= earlier:
                raise KeyProblem("time_s", f"must rise, but {later:g} follows {earlier:g}")

    @cached_property
    def gas(self) -> fires.Fire:
        """Of any kind but a flux."""
        if self.curve is None:
            return fires.tabulated(self.time_s or (), self.temperature_C or ())
        if self.curve == "parametric":
            opening, inertia, load = (getattr(self, name) for name in PARAMETRIC_RANGES)
            return fires.parametric(opening, inertia, load, self.growth or "medium")
        fire = fires.STANDARD[self.curve]
        return fire if self.start_C is None else fire.starting_from(self.start_C)


class FaceTable(Table):
    fire: FireTable | None = key(
        "A curve's name, or a table of the keys below", absent="air at the initial state"
    )
    surface_temperature: FireTable | None = key("In place of a fire, and in any of its forms")
    air_humidity: Annotated[float, within(0.001, 1, PER_CENT)] | None = key(
        "Relative, at the initial temperature", absent="that of the concrete at the face"
    )
    convection_W_m2K: Annotated[float, within(0, 1000)] | None = key(
        "α_c",
        absent="25 in a fire (35 parametric, 50 hydrocarbon and tunnel curves, 10 a flux), else 4",
    )
    emissivity: Annotated[float, within(0, 1, PER_CENT)] = key("Resultant emissivity", 0.7)
    mass_transfer_m_s: Annotated[float, within(0, 1, {"in mm/s": 1e-3})] | None = key(
        "β_c", absent="0.019 in a fire, otherwise 0.009"
    )
    insulated: StrictBool = key("No heat crosses the face", False)
    sealed: StrictBool = key("No water crosses the face", False)
    open: StrictBool = key("Of a hole without a fire: outside air flows through it", False)
    layers: Annotated[tuple[LayerTable, ...], Field(max_length=MOST_LAYERS)] | None = key(
        "From the concrete outwards: a list of tables of the keys below"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if surface := self.surface_temperature:
            if self.fire and self.fire != surface:
                raise KeyProblem("surface_temperature", "takes the place of the fire. Keep one")
            if surface.kind == "flux":
                raise KeyProblem("surface_temperature", "cannot be a flux. Give that as the fire")
            self.derive("fire", surface)
        if self.fire and self.insulated:
            raise KeyProblem("insulated", "an insulated face takes no fire. Remove one of the two")
        return self

    @property
    def heating_key(self) -> str:
        return "surface_temperature" if self.surface_temperature else "fire"

    @property
    def is_sealed(self) -> bool:
        return self.sealed or any(layer.values().get("sealed") for layer in self.layers or ())

    def layers_at(self, time: float) -> tuple[LayerTable, ...]:
        """Those that have not yet fallen off."""

        def is_on(layer: LayerTable) -> bool:
            return layer.falls_off_min is None or time < 60.0 * layer.falls_off_min - 1e-6

        return tuple(takewhile(is_on, self.layers or ()))

    def defaults(self) -> dict[str, float]:
        """The values of the keys whose default depends on the fire."""
        convection, mass_transfer = (25.0, 0.019) if self.fire else (4.0, 0.009)
        if self.fire and self.fire.curve in _FAST_CURVES:
            convection = 50.0
        elif self.fire and self.fire.curve == "parametric":
            convection = 35.0
        elif self.fire and self.fire.kind == "flux":
            convection = 10.0  # natural convection from a hot face; recalled
        return {"convection_W_m2K": convection, "mass_transfer_m_s": mass_transfer}

    def heating(self, ambient: float) -> fires.Fire | None:
        """The gas that the face meets; under a flux, the one that would heat it alike."""
        if not self.fire or self.fire.flux_kW_m2 is None:
            return self.fire.gas if self.fire else None
        fire, (convection, emissivity, _) = self.fire, self.exchange()
        flux, room = 1e3 * np.ravel(fire.flux_kW_m2), STEFAN_BOLTZMANN * ambient**4
        air = np.array(fire.temperature_C) + ZERO_CELSIUS if fire.temperature_C else ambient
        if fire.quantity == "incident-flux":
            absorbed = emissivity * flux
        elif fire.quantity != "gauge-flux":
            absorbed = emissivity * (flux + room)
        elif fire.temperature_C:  # the gauge's convection can be taken out
            absorbed = emissivity * (flux + room - convection * (air - ambient))
        else:  # all of it enters, which errs on the hot side
            absorbed = flux + emissivity * room
        gained = absorbed + convection * air
        return fires.radiant(fire.time_s or (0.0,), gained, convection, emissivity)

    def exchange(self) -> tuple[float, float, float]:
        """α_c, e and β_c as they act."""
        v = self.defaults() | self.given()
        if self.surface_temperature:
            return _CONTACT, 0.0, 0.0 if self.sealed else v["mass_transfer_m_s"]
        return (
            0.0 if self.insulated else v["convection_W_m2K"],
            0.0 if self.insulated else self.emissivity,
            0.0 if self.sealed else v["mass_transfer_m_s"],
        )
