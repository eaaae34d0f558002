"""Heat conduction alone, as in EN 1992-1-2's advanced calculation of temperatures."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from ufl import Form

from spall_fenics.case.schema import Case
from spall_fenics.case.thermal import ThermalTable
from spall_fenics.forms import energy
from spall_fenics.geometry.grid import Grid
from spall_fenics.models.base import Fields, Model, Routine, Step
from spall_fenics.physics import eurocode, thermal
from spall_fenics.physics.mixed import chosen
from spall_fenics.physics.ops import Value, maximum
from spall_fenics.physics.water import ZERO_CELSIUS


def _enthalpy(tables: Any, T: Value, T_max: Value) -> Value:
    """J/m³. Below its highest temperature it is dry, and keeps the density that it had there."""
    if not hasattr(tables, "density"):
        return thermal.piecewise(T, tables.enthalpy)
    dry = thermal.piecewise(T_max, tables.dry_heat) - thermal.piecewise(T, tables.dry_heat)
    density = thermal.piecewise(T_max, tables.density)
    return thermal.piecewise(T_max, tables.enthalpy) - density * dry


class Conduction(Model):
    """∂H/∂t = ∇·(λ ∇θ). In the enthalpy H, no step can jump over the moisture peak."""

    stored: tuple[str, ...] = ("enthalpy",)

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        table = self._table = case.thermal or ThermalTable()
        self._capacity = table.heat_capacity(*case.bulk)
        self._tables = {
            "enthalpy": thermal.pieces(self._capacity, integrate=True),
            "conductivity": thermal.pieces(table.conductivity()),
        }
        if case.remembers_its_heat:
            self._tables["density"] = thermal.pieces(table.density(case.bulk[0]))
            self._tables["dry_heat"] = thermal.pieces(table.specific_heat(), integrate=True)
        used = {name: rows[rows[:, 1] > 0.0].tolist() for name, rows in self._tables.items()}
        self._of_regions = [SimpleNamespace(**used)]
        self._of_regions += [Conduction(own)._of_regions[0] for own in case.by_region[1:]]

    def parameters(self) -> dict[str, Any]:
        return dict(self._tables)

    def cell_terms(self, step: Step) -> dict[str, Form]:
        T, v, tables, lagged = step.now.T, step.test.T, step.parameters, step.lagged.T
        rate = (_enthalpy(tables, T, maximum(step.peak, T)) - step.past.enthalpy) / step.dt
        hottest = maximum(step.peak, lagged) if self.case.remembers_its_heat else lagged
        conductivity = thermal.piecewise(hottest, tables.conductivity)
        return {
            "heat storage": energy.storage(rate, v, step.dx),
            "conduction": energy.conduction(conductivity, T, v, step.dx),
        }

    def _with_enthalpy(self, fields: Fields) -> Fields:
        T = fields["T"]
        enthalpies = [_enthalpy(own, T, fields.get(self.peak, T)) for own in self._of_regions]
        if self.case.regions:
            return fields | {"enthalpy": chosen(enthalpies, self.regions_in(fields))}
        return fields | {"enthalpy": enthalpies[0]}

    def initial(self, grid: Grid) -> Fields:
        return self._with_enthalpy(super().initial(grid))

    def begin(self, grid: Grid) -> Fields:
        fields = super().begin(grid)
        is_untouched = np.array_equal(
            fields["enthalpy"], Conduction.initial(self, grid)["enthalpy"]
        )
        return self._with_enthalpy(fields) if is_untouched else fields

    def complete(
        self, solved: Fields, guess: Fields, past: Fields, grid: Grid, dt: float
    ) -> Fields:
        return self._with_enthalpy(solved)

    def residual_scales(self) -> dict[str, float]:
        return {"T": float(self._capacity.at(np.array([20.0]))[0])}

    def range_warnings(self, hottest: float, highest_pressure: float) -> list[str]:
        table, found = self._table, list[str]()
        laws = (table.conductivity_W_mK, table.density_kg_m3, table.specific_heat_J_kgK)
        if hottest > eurocode.HIGHEST_TEMPERATURE and any(isinstance(v, str | None) for v in laws):
            found.append(Routine("EN 1992-1-2's properties end at 1200 °C, and are then held."))
        ends = [law[-1][0] for law in laws if isinstance(law, tuple) and len(law) > 1]
        if ends and hottest - ZERO_CELSIUS > min(ends):
            found.append(f"A table in [thermal] ends at {min(ends):g} °C; it is held above that.")
        return found
