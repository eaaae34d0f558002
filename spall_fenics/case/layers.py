"""A layer on a face: a board, a spray, a liner or a screed."""

from difflib import get_close_matches
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, StrictBool, StrictStr, model_validator

from spall_fenics.case.shipped import materials
from spall_fenics.case.thermal import property_of, varying
from spall_fenics.keys import METRES, KeyProblem, Table, key, spelt, within
from spall_fenics.physics import thermal

MOST_LAYERS = 10
PROPERTIES = ("conductivity_W_mK", "density_kg_m3", "specific_heat_J_kgK")
_ITS_OWN = "the material's"


class MaterialTable(Table):
    """One that only conducts heat."""

    material: Annotated[StrictStr, BeforeValidator(lambda v: spelt(v, materials()))] | None = key(
        "A shipped material, whose values the other keys replace"
    )
    conductivity_W_mK: Annotated[Any, varying(1e-3, 1e3)] = key(
        "A number, or rows [[°C, value], …]", absent=_ITS_OWN
    )
    conductivity_factor: Annotated[float, within(0.05, 20)] = key(
        "Multiplies the conductivity at every temperature", 1.0
    )
    density_kg_m3: Annotated[Any, varying(1e-3, 3e4)] = key("A number or rows", absent=_ITS_OWN)
    specific_heat_J_kgK: Annotated[Any, varying(1e-3, 1e5)] = key(
        "A number or rows", absent=_ITS_OWN
    )
    water_kg_m3: Annotated[float, within(0, 800)] | None = key(
        "Water that boils off over 100 to 120 °C", absent=f"{_ITS_OWN}, or none"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        known = materials()
        if self.material is not None and self.material not in known:
            close = get_close_matches(self.material.lower(), known, 1)
            hint = f"Did you mean {close[0]!r}? " if close else ""
            message = (
                f"{self.material!r:.60} is not a material. {hint}Use one of {', '.join(known)}"
            )
            raise KeyProblem("material", f"{message}, or give the properties")
        for name in PROPERTIES:
            if name not in self.values():
                raise KeyProblem(name, "is missing. Give it, or name a material")
        return self

    def values(self) -> dict[str, Any]:
        """The keys that are given, over the material's."""
        return materials().get(self.material or "", {}) | self.given()

    def conductivity(self) -> thermal.Property:
        factor = thermal.constant(self.conductivity_factor)
        return factor * property_of(self.values()["conductivity_W_mK"])

    def heat_capacity(self) -> thermal.Property:
        """ρ c_p in J/(m³ K), with the latent heat of its water."""
        v = self.values()
        dry = property_of(v["density_kg_m3"]) * property_of(v["specific_heat_J_kgK"])
        return dry + thermal.boiling_water(v["water_kg_m3"]) if v.get("water_kg_m3") else dry

    @property
    def valid_to(self) -> float:
        """°C. A conductivity that the user gives replaces the material's range."""
        own = (getattr(self, name) for name in PROPERTIES)
        ends = [rows[-1][0] for rows in own if isinstance(rows, tuple) and len(rows) > 1]
        if self.conductivity_W_mK is None:
            ends.append(self.values()["valid_to_C"])
        return float(min(ends, default=float("inf")))


class LayerTable(MaterialTable):
    thickness_mm: Annotated[
        float, within(0.1, 1000, METRES, "For no layer, remove it from the list.")
    ] = key("Of the layer", ...)
    sealed: StrictBool | None = key("No vapour passes it", absent="false, but true for steel")
    falls_off_min: Annotated[float, within(0, 14_400)] | None = key(
        "When it comes off, with all outside it", absent="where the concrete spalls"
    )
