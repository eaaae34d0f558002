"""Heat conduction alone, as in EN 1992-1-2's advanced calculation of temperatures."""

from typing import Any

import numpy as np
from ufl import Form

from spall_fenics.case.schema import Case
from spall_fenics.case.thermal import ThermalTable
from spall_fenics.forms import energy
from spall_fenics.geometry.grid import Grid
from spall_fenics.models.base import Fields, Model, Routine, Step
from spall_fenics.physics import eurocode, thermal
from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import ZERO_CELSIUS


class Conduction(Model):
    """∂H/∂t = ∇·(λ ∇θ). In the enthalpy H, no step can jump over the moisture peak."""

    stored: tuple[str, ...] = ("enthalpy",)

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self._table = case.thermal or ThermalTable()
        self._capacity = self._table.heat_capacity(*case.bulk)
        self._enthalpy = thermal.pieces(self._capacity, integrate=True)

    def parameters(self) -> dict[str, Any]:
        conductivity = thermal.pieces(self._table.conductivity())
        return {"enthalpy": self._enthalpy, "conductivity": conductivity}

    def cell_terms(self, step: Step) -> dict[str, Form]:
        T, v, tables = step.now.T, step.test.T, step.parameters
        rate = (thermal.piecewise(T, tables.enthalpy) - step.past.enthalpy) / step.dt
        conductivity = thermal.piecewise(step.lagged.T, tables.conductivity)
        return {
            "heat storage": energy.storage(rate, v, step.dx),
            "conduction": energy.conduction(conductivity, T, v, step.dx),
        }

    def _with_enthalpy(self, fields: Fields) -> Fields:
        used: Array = self._enthalpy[self._enthalpy[:, 1] > 0.0]
        return fields | {"enthalpy": thermal.piecewise(fields["T"], used.tolist())}

    def initial(self, grid: Grid) -> Fields:
        return self._with_enthalpy(super().initial(grid))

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
