"""The [concrete] table, and the estimates that fill in what a mix sheet does not say."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StrictStr, model_validator

from spall_fenics.keys import PER_CENT, KeyProblem, Table, key, within
from spall_fenics.physics import eurocode, mix
from spall_fenics.physics.concrete import Concrete
from spall_fenics.spalling.base import SpallingModel

_MPA = {"in Pa": 1e-6, "in kPa": 1e-3}
_DENSITY = {"in t/m³": 1e3}
_NOT_INTRINSIC = (
    "This is the intrinsic permeability, usually 1e-21 to 1e-16 m². "
    "If yours is a hydraulic conductivity in m/s, multiply it by 1e-7; if in darcy, by 1e-12."
)
_LIGHTWEIGHT = (
    "lightweight concrete is not modelled: its aggregate holds water, and no test here stands "
    'behind its spalling. Use physics = "conduction" with its own [thermal] properties, and '
    'model = "prescribed" for spalling'
)
_RULE = "estimated"


def _characteristic(grade: str) -> float:
    """The cylinder strength in MPa that a class names."""
    found = re.fullmatch(r"C ?(\d{1,3}) ?/ ?(\d{1,3})", grade.strip().upper())
    if grade.strip().upper().startswith("LC"):
        raise KeyProblem("grade", _LIGHTWEIGHT)
    if not found or not 8 <= int(found[1]) < int(found[2]) <= 1.35 * int(found[1]) <= 250:
        raise KeyProblem(
            "grade",
            f'must be a class of normal-weight concrete such as "C30/37", with its cylinder and '
            f"cube strengths, not {grade!r:.40}. Otherwise give compressive_strength_MPa",
        )
    return float(found[1])


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, int | float) else value


def _as_source(value: Any) -> Any:
    if not isinstance(value, str | dict | None):
        raise ValueError('must name a case file, such as "specimen.toml"')
    return value


class FurnaceTestTable(Table):
    case: Annotated[Any, BeforeValidator(_as_source)] = key(
        "The specimen as it was tested: a case file, or its tables", absent="this very case"
    )
    spalled_mm: Annotated[
        tuple[Annotated[float, within(0, 2000)], ...],
        Field(min_length=1, max_length=50),
        BeforeValidator(_as_list),
    ] = key("The mean depth that each such specimen lost; 0 for an intact one", ...)


class ConcreteTable(Table):
    base: StrictStr | None = key("A shipped concrete to start from; other keys replace its values")
    source: StrictStr | None = key("Where the values come from; shown in the report")
    grade: StrictStr | None = key('A class such as "C50/60", whose mean strength is 8 MPa above it')
    compressive_strength_MPa: Annotated[float, within(10, 200, _MPA)] = key(
        "The mean cylinder strength at 20 °C; not the characteristic one. Or give grade", ...
    )
    aggregate: Literal["siliceous", "calcareous"] | None = key(
        "Sets the thermal strain, and the hot strength of NSC", absent="siliceous"
    )
    binder_kg_m3: Annotated[float, within(100, 1500, _DENSITY)] | None = key(
        "Cement and additions together", absent=_RULE
    )
    water_binder_ratio: Annotated[float, within(0.12, 1.0, PER_CENT)] | None = key(
        "By mass", absent=_RULE
    )
    pp_fibres_kg_m3: Annotated[float, within(0, 20, {"in g/m³": 1e-3})] = key(
        "Polypropylene fibres", 0.0
    )
    pp_fibre_diameter_um: Annotated[float, within(5, 1000, {"in mm": 1e3})] = key(
        "Of those fibres. In flaking, finer ones vent more", 18.0
    )
    strength_class: Literal["NSC", "HSC1", "HSC2", "HSC3"] | None = key(
        "EN 1992-1-2's class for the loss of strength", absent=_RULE
    )
    tensile_strength_MPa: Annotated[float, within(0.5, 20, _MPA)] | None = key(
        "The mean, at 20 °C", absent=_RULE
    )
    cement_kg_m3: Annotated[float, within(100, 1500, _DENSITY)] | None = key(
        "The cement of the sorption isotherm", absent="the binder"
    )
    porosity: Annotated[float, within(0.02, 0.35, PER_CENT)] | None = key(
        "At 20 °C, as a fraction", absent=_RULE
    )
    porosity_slope_per_K: Annotated[float, within(0, 3e-4, PER_CENT)] | None = key(
        "Gain of porosity with temperature", absent=_RULE
    )
    skeleton_density_kg_m3: Annotated[float, within(1200, 5000, _DENSITY)] | None = key(
        "Of the solid alone, without its pores", absent=_RULE
    )
    conductivity_W_mK: Annotated[float, within(0.3, 5)] | None = key("Dry, at 20 °C", absent=_RULE)
    conductivity_slope_per_K: Annotated[float, within(-2e-3, 1e-3)] | None = key(
        "Relative change of the dry conductivity", absent=_RULE
    )
    permeability_m2: Annotated[float, within(1e-23, 1e-14, hint=_NOT_INTRINSIC)] | None = key(
        "Intrinsic, undamaged", absent=_RULE
    )

    susceptibility: Annotated[float, within(0.05, 20)] = key(
        "How prone this mix is to spall, as a factor on F. calibrate --spalled-mm fits it", 1.0
    )
    steam: Literal["superheated", "paper"] | None = key(
        "The heat capacity of the vapour. The paper's makes temperatures too low",
        absent="superheated, but paper in benes-stefan",
    )

    tests: Annotated[tuple[FurnaceTestTable, ...], Field(max_length=20)] | None = key(
        "Furnace tests of this mix: a list of tables of the keys below"
    )

    @model_validator(mode="before")
    @classmethod
    def _from_grade(cls, value: Any) -> Any:
        if isinstance(value, dict) and "light" in str(value.get("aggregate")).lower():
            raise KeyProblem("aggregate", _LIGHTWEIGHT)
        if not isinstance(value, dict) or not isinstance(grade := value.get("grade"), str):
            return value
        mean = _characteristic(grade) + eurocode.MEAN_MARGIN / 1e6
        if value.get("compressive_strength_MPa", mean) != mean:
            message = (
                f"means a mean strength of {mean:g} MPa. Remove it or compressive_strength_MPa"
            )
            raise KeyProblem("grade", message)
        return value | {"compressive_strength_MPa": mean}

    def estimates(self, moisture_percent: float | None, spalling: SpallingModel) -> dict[str, Any]:
        """A value for every key that is needed and was not given."""
        strength = self.compressive_strength_MPa * 1e6
        ratio = self.water_binder_ratio or mix.water_binder_ratio(strength)
        binder = self.binder_kg_m3 or self.cement_kg_m3 or mix.binder(ratio)
        density = self.skeleton_density_kg_m3 or mix.SKELETON_DENSITY
        porosity = max(
            mix.porosity(binder, ratio), mix.porosity_holding(moisture_percent or 0.0, density)
        )
        tensile = eurocode.tensile_strength
        if spalling.logarithmic_tensile_strength:
            tensile = eurocode.high_tensile_strength
        rules = {
            "aggregate": "siliceous",
            "strength_class": mix.strength_class(
                strength - eurocode.MEAN_MARGIN if self.grade else strength
            ),
            "tensile_strength_MPa": tensile(strength) / 1e6,
            "cement_kg_m3": binder,
            "porosity": min(max(porosity, 0.02), 0.35),
            "porosity_slope_per_K": mix.POROSITY_SLOPE,
            "skeleton_density_kg_m3": density,
            "conductivity_W_mK": mix.CONDUCTIVITY,
            "conductivity_slope_per_K": mix.CONDUCTIVITY_SLOPE,
            "permeability_m2": mix.permeability(strength, self.water_binder_ratio),
        }
        if self.porosity is None:
            rules["water_binder_ratio"] = ratio
        return {name: value for name, value in rules.items() if getattr(self, name) is None}

    def law(self, moisture_percent: float | None, spalling: SpallingModel) -> Concrete:
        v = self.given() | self.estimates(moisture_percent, spalling)
        return Concrete(
            compressive_strength=v["compressive_strength_MPa"] * 1e6,
            tensile_strength=v["tensile_strength_MPa"] * 1e6,
            strength_retention=eurocode.strength_retention(v["strength_class"], v["aggregate"]),
            expansion=eurocode.EXPANSION[v["aggregate"]],
            cement=v["cement_kg_m3"],
            porosity=v["porosity"],
            porosity_slope=v["porosity_slope_per_K"],
            skeleton_density=v["skeleton_density_kg_m3"],
            conductivity=v["conductivity_W_mK"],
            conductivity_slope=v["conductivity_slope_per_K"],
            permeability=v["permeability_m2"],
            fibre_gain=spalling.fibre_gain(self.pp_fibres_kg_m3, 1e-6 * self.pp_fibre_diameter_um),
            stress_cracking=float(spalling.stress_cracks),
            superheated=float((self.steam or spalling.steam) == "superheated"),
        )
