"""The [thermal] table: the properties that `physics = "conduction"` uses."""

from itertools import pairwise
from typing import Annotated, Any

from pydantic import BeforeValidator, StrictBool

from spall_fenics.keys import Range, Table, key, spelt, within
from spall_fenics.physics import thermal

MOST_ROWS = 100
_CELSIUS = Range(-100.0, 2000.0, {})


def varying(low: float, high: float, *names: str) -> Any:
    """A number, a table [[°C, value], …], or one of `names`."""
    valid = Range(low, high, {})

    def check(value: Any) -> Any:
        if isinstance(value, str) and spelt(value, names) in names:
            return spelt(value, names)
        if isinstance(value, int | float):
            return float(valid(value))
        is_table = isinstance(value, list | tuple) and 1 <= len(value) <= MOST_ROWS
        if not is_table or any(not isinstance(r, list | tuple) or len(r) != 2 for r in value):
            choices = "".join(f'"{name}", ' for name in names)
            raise ValueError(
                f"must be {choices}a number, or up to {MOST_ROWS} rows [[°C, value], …]"
            )
        rows = tuple((float(_CELSIUS(celsius)), float(valid(v))) for celsius, v in value)
        if any(later[0] <= earlier[0] for earlier, later in pairwise(rows)):
            raise ValueError("the temperatures, first in each row, must rise")
        return rows

    return BeforeValidator(check)


def property_of(value: Any) -> thermal.Property:
    if isinstance(value, int | float):
        return thermal.constant(value)
    return thermal.tabulated(*zip(*value, strict=True))


class ThermalTable(Table):
    conductivity_W_mK: Annotated[Any, varying(1e-3, 1e3, "lower", "upper")] = key(
        'EN 1992-1-2\'s "lower" or "upper" limit, a number, or rows [[°C, value], …]', "lower"
    )
    density_kg_m3: Annotated[Any, varying(1e-3, 3e4)] = key(
        "A number or rows", absent="EN 1992-1-2's, from the concrete's or 2300 at 20 °C"
    )
    specific_heat_J_kgK: Annotated[Any, varying(1e-3, 1e5)] = key(
        "A number or rows",
        absent="EN 1992-1-2's, with its peak for the initial moisture, or for 1.5 %",
    )
    water_kg_m3: Annotated[float, within(0, 500)] | None = key(
        "Water that boils off over 100 to 120 °C, in place of that peak"
    )
    reversible: StrictBool = key(
        "In any physics: true lets conductivity and the moisture peak come back as it cools", False
    )

    def conductivity(self) -> thermal.Property:
        limit = self.conductivity_W_mK
        return (
            thermal.eurocode_conductivity(limit) if isinstance(limit, str) else property_of(limit)
        )

    @property
    def has_moisture_peak(self) -> bool:
        return self.specific_heat_J_kgK is None and self.water_kg_m3 is None

    def density(self, cold: float) -> thermal.Property:
        """`cold`, in kg/m³, serves where the table is silent."""
        given = self.density_kg_m3
        return property_of(given) if given else thermal.eurocode_density(cold)

    def specific_heat(self, moisture_percent: float = 0.0) -> thermal.Property:
        if self.specific_heat_J_kgK:
            return property_of(self.specific_heat_J_kgK)
        return thermal.eurocode_specific_heat(moisture_percent if self.has_moisture_peak else 0.0)

    def heat_capacity(self, density: float, moisture_percent: float) -> thermal.Property:
        """ρ c_p in J/(m³ K), as it is first heated."""
        capacity = self.density(density) * self.specific_heat(moisture_percent)
        return capacity + thermal.boiling_water(self.water_kg_m3) if self.water_kg_m3 else capacity
