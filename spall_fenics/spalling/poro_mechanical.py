"""Pore pressure opens a crack along the face, and compression drives the flake off.

Our own, fitted to 80 furnace tests of slabs; docs/validation.md has the method.
"""

from collections.abc import Mapping
from typing import Annotated, ClassVar

from spall_fenics.keys import key, within
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.physics.ops import Array
from spall_fenics.spalling.benes_stefan import PaperKeys, PaperRecession


class PoroMechanicalKeys(PaperKeys):
    biot: Annotated[float, within(0, 3)] = key("poro-mechanical: the Biot coefficient b of F", 1.09)
    stress_power: Annotated[float, within(0.01, 2)] = key(
        "poro-mechanical: the power of σ/f_c in F", 0.25
    )
    flaking_time_s: Annotated[float, within(1, 1e6)] = key(
        "poro-mechanical: a face recedes no faster than ℓ over this", 8000.0
    )


class PoroMechanical(PaperRecession):
    Keys = PoroMechanicalKeys
    caveat = (
        "This is the poro-mechanical model. Its verdict is fitted to furnace tests of slabs, but "
        "do not rely on its depth: that follows the thickness and the clock, and hardly the "
        "concrete, the fire or the load. It does not replace a fire test."
    )
    logarithmic_tensile_strength = True
    flake_width = 12e-3
    fitted: ClassVar = {"strength": (35.0, 76.0), "density": (2000.0, 2600.0)}

    @property
    def most_excess(self) -> float:
        return float(self.table.characteristic_time_s / self.table.flaking_time_s)

    def failure(self, hot: HotConcrete, fields: Mapping[str, Array]) -> Array:
        """F = b (P/f_t) (σ/f_c)^n in wet pores. Neither pressure nor stress spalls alone."""
        opening = self.table.biot * hot.pore_pressure / hot.tensile_strength
        return opening * hot.utilisation**self.table.stress_power * hot.wetness
