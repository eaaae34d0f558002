"""What each part of the boundary meets: a fire, the air, or the other walls of a closed void."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spall_fenics.geometry.grid import Domain, Grid
from spall_fenics.models.base import Model
from spall_fenics.physics.cavity import Cavity
from spall_fenics.physics.fires import KINK
from spall_fenics.physics.ops import Array, Indices
from spall_fenics.physics.water import STEFAN_BOLTZMANN

_OVERSHOOT = KINK + 20.0  # K; a second-order step may pass the gas by a little
_CHANGES: dict[str, dict[str, float]] = {"bare": {}, "void": {"mass_transfer": 0.0}}
type Patch = tuple[str, str]
"""A face, and which kind of its facets."""


@dataclass(frozen=True, eq=False)
class Exposure:
    """The mesh that a step is solved on, with its boundary in patches."""

    grid: Grid
    patches: dict[Patch, Indices]
    voids: list[tuple[Indices, Cavity]]

    def part(self, *kinds: str) -> Grid:
        """The concrete, with only these kinds of facet in its faces."""
        faces: dict[str, Any] = {}
        for (name, kind), facets in self.patches.items():
            if kind in kinds:
                faces[name] = np.concatenate([faces.get(name, facets[:0]), facets])
        return Grid(self.grid.x, self.grid.cells, faces)

    def gas_offsets(self, T: Array, ambient: float) -> Array:
        """At each node, how much warmer than the outside air its surroundings act."""
        offsets = np.zeros(len(T))
        for ring, cavity in self.voids:
            offsets[ring] = cavity.surroundings(T[ring]) - ambient
        return offsets


class Surroundings:
    def __init__(self, model: Model) -> None:
        self._model, self._case = model, model.case
        self._fires = list(model.case.fires().values())
        self._last: Exposure | None = None

    def _voids(self, domain: Domain) -> list[tuple[Indices, Cavity]]:
        voids = []
        for ring, names in domain.holes():
            if self._case.is_closed(names):
                convection, emissivity, _ = np.transpose(
                    [self._case.faces[name].exchange() for name in names]
                )
                voids.append((ring, Cavity(domain.grid.x[ring], convection, emissivity)))
        return voids

    def exposure(self, domain: Domain, time: float) -> Exposure:
        grid, last = domain.grid, self._last
        if last is not None and last.grid.cells is grid.cells:
            return Exposure(grid, last.patches, last.voids)
        voids, patches = self._voids(domain), {}
        inside = np.zeros(len(grid.x), dtype=bool)
        for ring, _ in voids:
            inside[ring] = True
        for name in self._case.faces:
            facets = grid.faces[name]
            for kind, chosen in (("bare", ~inside[facets[:, 0]]), ("void", inside[facets[:, 0]])):
                if chosen.any():
                    patches[name, kind] = facets[chosen]
        self._last = Exposure(grid, patches, voids)
        return self._last

    def numbers(self, patch: Patch, time: float) -> dict[str, float]:
        """The model's `face_parameters`, as they act on a patch."""
        face = self._model.face_parameters(patch[0], time)
        return {key: _CHANGES[patch[1]].get(key, value) for key, value in face.items()}

    def inflow(self, exposure: Exposure, T: Array, time: float) -> Array:
        """W/m² into the concrete, at the nodes of its faces."""
        heat, share = np.zeros(len(T)), np.full(len(T), 1e-300)
        for name, (nodes, weights) in exposure.part("bare").face_weights.items():
            if self._case.faces[name].fire:
                face, surface = self.numbers((name, "bare"), time), T[nodes]
                flux = face["convection"] * (face["T_gas"] - surface)
                flux += face["emissivity"] * STEFAN_BOLTZMANN * (face["T_gas"] ** 4 - surface**4)
                np.add.at(heat, nodes, flux * weights)
                np.add.at(share, nodes, weights)
        return heat / share

    def ceiling(self, time: float) -> float:
        """K. No heat comes from within, so nothing gets hotter than the gas has been."""
        if not self._model.is_built_in:
            return np.inf
        gas = (fire.hottest_until(time) for fire in self._fires)
        return max([self._case.initial.temperature, *gas]) + _OVERSHOOT
