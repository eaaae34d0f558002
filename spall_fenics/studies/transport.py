"""The appendix's four coefficients of ∇P_v for a case's concrete, by temperature and humidity."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.case.tables import TransportTable
from spall_fenics.errors import InputError
from spall_fenics.physics import eurocode, water
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.physics.ops import Array
from spall_fenics.physics.transport import MAP_CELSIUS as CELSIUS
from spall_fenics.physics.transport import MAP_HUMIDITIES as HUMIDITIES
from spall_fenics.physics.transport import Mechanisms
from spall_fenics.results.files import write_csv
from spall_fenics.studies.identity import Digest
from spall_fenics.studies.pool import Pool


@dataclass(frozen=True)
class TransportMap:
    case: Case

    @classmethod
    def plan(cls, case: Case) -> "TransportMap":
        if case.concrete is None:
            raise InputError(
                f'{case._name}: has no concrete. Add [concrete] with base = "ordinary".'
            )
        return cls(case)

    @property
    def name(self) -> str:
        return f"{self.case._name}-transport"

    def identity(self, digest: Digest) -> str:
        return digest(self.case, "transport")

    def run(self, pool: Pool | None = None) -> dict[str, Array]:
        """In s, CELSIUS × HUMIDITIES: with the air at one atmosphere, and no stress."""
        concrete, T = self.case.material, CELSIUS[:, None] + water.ZERO_CELSIUS + 0.0 * HUMIDITIES
        free = eurocode.thermal_strain(T, concrete.expansion)
        hot = HotConcrete(concrete, HUMIDITIES * water.saturation_pressure(T), T, free)
        return Mechanisms(hot, (self.case.transport or TransportTable()).law()).of_vapour_pressure()

    def write(self, out: Path, found: dict[str, Array], report: bool) -> None:
        names, values = list(found), np.array(list(found.values()))
        rows = (
            [
                float(CELSIUS[i]),
                float(HUMIDITIES[j]),
                *values[:, i, j].tolist(),
                names[values[:, i, j].argmax()],
            ]
            for i, j in np.ndindex(values.shape[1:])
        )
        header = ["temperature_C", "relative_humidity", *(f"{name}_s" for name in names), "largest"]
        write_csv(out / "transport.csv", header, rows)
        if report:
            from spall_fenics.report.transport_page import transport_page

            transport_page(out, self.case.title, CELSIUS, HUMIDITIES, found)
