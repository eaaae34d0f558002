"""Steam under a compressed face throws off flakes, as fast as the fire can heat new ones.

It ends when cracks in the colder concrete have drained the pores, or when the crater is deep
enough to shed its stress to its rim. Our own, with eight constants fitted to furnace tests of
slabs; docs/validation.md has the method and the scores. The face stands for the mean depth.
"""

from collections.abc import Mapping
from typing import Annotated, ClassVar

import numpy as np

from spall_fenics.keys import Table, key, within
from spall_fenics.physics import eurocode
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.physics.ops import Array, Value
from spall_fenics.spalling.base import Front, Scatter, SpallingModel, pit_of_a_rough_face

_TENSILE, _SATURATION, _CRACK, _FIBRE = 4e6, 0.8, 1e-3, 18e-6
"""Pa, a share, a strain and m: the values at which the constants are stated."""


class FlakingKeys(Table):
    pressure_factor: Annotated[float, within(0.01, 20)] = key(
        "flaking: b, the tension across the face for a unit of pore pressure", 1.14
    )
    compression_power: Annotated[float, within(0.01, 2)] = key(
        "flaking: n, how much compression along the face helps", 0.162
    )
    brittleness_power: Annotated[float, within(0, 1)] = key(
        "flaking: j, by which toughness lags behind the tensile strength", 0.221
    )
    saturation_power: Annotated[float, within(0, 2)] = key(
        "flaking: k, how much fuller pores help", 0.22
    )
    flake_heat_MJ_m3: Annotated[float, within(10, 1e5)] = key(
        "flaking: H, the heat that leaves with the flakes", 721.0
    )
    fibre_venting_m3_kg: Annotated[float, within(0, 30)] = key(
        "flaking: g, how fast melted fibres of 18 µm raise the permeability", 2.74
    )
    drainage_time_min: Annotated[float, within(0.1, 1e6)] = key(
        "flaking: τ, in which cracks of 1 mm/m halve F", 14.7
    )
    crater_depth_mm: Annotated[float, within(1, 1e6)] = key(
        "flaking: c, the depth of a crater that halves F", 122.0
    )


class Flaking(SpallingModel):
    Keys = FlakingKeys
    caveat = (
        "This is the flaking model, fitted to furnace tests of slabs. The depth is a mean over the "
        "face, and is uncertain by a factor of 2. It does not replace a fire test."
    )
    drains = True
    zone_power = 8.0  # the zone is then about as thick as a flake: 1 to 3 mm
    flake_width = 12e-3
    longest_move = 1e-3
    last_flake = 0.5
    near_miss = 0.88
    fitted: ClassVar = {
        "strength": (30.0, 112.0),
        "density": (2100.0, 2600.0),
        "moisture": (2.0, 7.1),
        "thickness": (100.0, 600.0),
        "load": (0.0, 0.25),
    }
    scatter = Scatter(even=0.921, width=0.125, depth=0.56, centre=(3.48, 0.62, 0.79, 1.1))

    def fibre_gain(self, dose: Value, diameter: Value) -> Value:
        """Channels join up, so the gain grows faster than the dose: the fourth power is chosen.

        So is the root of the diameter. It lies between the fibres' surface, which is what should
        count, and the tests, in which 18 and 32 µm do about as well.
        """
        return (
            1.0 + 0.25 * self.table.fibre_venting_m3_kg * dose * (_FIBRE / diameter) ** 0.5
        ) ** 4 - 1.0

    def propensity(self, tensile: Value, saturation: Value) -> Value:
        """The factor in F that the concrete brings to the fire: its cold f_t and its S_w."""
        brittle = (tensile / _TENSILE) ** self.table.brittleness_power
        return (
            self.table.pressure_factor
            * brittle
            * (saturation / _SATURATION) ** self.table.saturation_power
        )

    def drive(self, opening: Value, compression: Value, drained: Value, crater: Value) -> Value:
        """The rest of F, from w P/f_t and the mean σ/f_c of the two directions along the face."""
        relief = 1.0 + drained + crater / (1e-3 * self.table.crater_depth_mm)
        return opening * compression**self.table.compression_power / relief

    def speed(self, failure: Value, inflow: Value) -> Value:
        """m/s. 1 − 1/F² is the share of the stored energy that the crack does not need."""
        spare = 1.0 - 1.0 / np.maximum(failure, 1.0) ** 2
        return np.maximum(inflow, 0.0) / (1e6 * self.table.flake_heat_MJ_m3) * spare

    def draining(self, cracks: Value) -> Value:
        return cracks / _CRACK / (60.0 * self.table.drainage_time_min)

    @staticmethod
    def causes(hot: HotConcrete, fields: Mapping[str, Array]) -> tuple[Array, Array]:
        """The opening and the compression that `drive` takes."""
        across = (hot.mechanical_strain - hot.strain + fields["cross_strain"]) / -hot.peak_strain
        compression = 0.5 * (hot.utilisation + eurocode.stress_ratio(np.clip(across, 0.0, 1.0)))
        return np.maximum(hot.pore_pressure, 0.0) / hot.tensile_strength * hot.wetness, compression

    @staticmethod
    def cracks(hot: HotConcrete, fields: Mapping[str, Array], weights: Array) -> float:
        """The strain past cracking, as a mean over the member and its two directions."""
        elastic = hot.tensile_strength / eurocode.modulus(hot.compressive_strength, hot.peak_strain)
        totals = np.array([fields["strain"], fields["cross_strain"]])
        opened = np.maximum(totals + (hot.mechanical_strain - hot.strain - elastic), 0.0)
        return float(opened.mean(axis=0) @ weights / weights.sum())

    def failure(self, hot: HotConcrete, fields: Mapping[str, Array]) -> Array:
        propensity = self.propensity(hot.concrete.tensile_strength, fields["first_saturation"])
        return propensity * self.drive(
            *self.causes(hot, fields), fields["drained"], fields["crater"]
        )

    def drainage(self, hot: HotConcrete, fields: Mapping[str, Array], weights: Array) -> float:
        return self.draining(self.cracks(hot, fields, weights))

    def moves(self, front: Front) -> Array:
        return front.dt * self.speed(front.failure_midway(), front.inflow_midway())

    def deepest_pit(self, depth_mm: float) -> float:
        return pit_of_a_rough_face(depth_mm)
