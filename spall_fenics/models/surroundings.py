"""What each part of the boundary meets: a fire, the air, a layer, or the rest of a closed void."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from spall_fenics.geometry.cover import Cover, Stack, cover_of
from spall_fenics.geometry.grid import Domain, Grid
from spall_fenics.models.base import Model
from spall_fenics.models.layers import INERT, layer_tables
from spall_fenics.physics import thermal
from spall_fenics.physics.cavity import Cavity
from spall_fenics.physics.fires import KINK
from spall_fenics.physics.ops import Array, Flags, Indices
from spall_fenics.physics.water import STEFAN_BOLTZMANN

_OVERSHOOT = KINK + 20.0  # K; a second-order step may pass the gas by a little
_LOOSENS = 1e-4  # m; a layer comes off where the concrete behind it has lost this much
_CHANGES: dict[str, dict[str, float]] = {
    "bare": {},
    "void": {"mass_transfer": 0.0},
    "inert": {"mass_transfer": 0.0},
    "behind": {"convection": 0.0, "emissivity": 0.0},  # an open layer
    "outer": {},  # of the outermost layer, where only heat crosses
}
type Patch = tuple[str, str]
"""A face, and which kind of its facets."""


@dataclass(frozen=True, eq=False)
class Exposure:
    """The mesh that a step is solved on, with its boundary in patches."""

    grid: Grid
    patches: dict[Patch, Indices]
    voids: list[tuple[Indices, Cavity]]
    cover: Cover | None = None
    inert: dict[str, int] = field(default_factory=dict)
    """The numbers of those regions, by name."""

    @cached_property
    def layer_x(self) -> Array:
        """The nodes of the layers."""
        return self.grid.x[self.cover.feet] + self.cover.offsets if self.cover else self.grid.x[:0]

    @cached_property
    def mesh(self) -> Grid:
        """The concrete's nodes and cells, and then the layers'. No cell has a twin node."""
        grid = self.grid
        if not (self.cover or grid.joints):
            return grid
        of_layers = self.cover.cells.values() if self.cover else ()
        cells = np.concatenate([grid.plain(grid.cells), *of_layers])
        x = np.concatenate([grid.x, self.layer_x])
        return Grid(x, cells, {}, is_revolved=grid.is_revolved, share=grid.share)

    def _and_the_layers(self, nodes: Indices) -> Indices:
        return np.concatenate([nodes, np.arange(len(nodes), len(self.mesh.x))])

    @property
    def plain_nodes(self) -> Indices:
        """For each node of the mesh, the one that has its unknowns."""
        return self._and_the_layers(self.grid.plain(np.arange(len(self.grid.x))))

    def nodes_in(self, region: int) -> Indices:
        """For each node of the mesh, the one that has a region's fields there."""
        nodes = np.arange(len(self.mesh.x))
        if (joints := self.grid.joints) and region < len(joints.in_region):
            nodes[: joints.in_region.shape[1]] = joints.in_region[region]
        return nodes

    @property
    def cell_regions(self) -> Indices:
        """Of the mesh. A layer's cells are in none."""
        found = np.full(len(self.mesh.cells), -1)
        found[: len(self.grid.cells)] = self.grid.joints.of_cells if self.grid.joints else 0
        return found

    @property
    def conducting_cells(self) -> dict[tuple[str, int], Indices]:
        """Those of each layer and each inert region, in the mesh."""
        regions, end = self.cell_regions, len(self.grid.cells)
        found = {(name, INERT): np.flatnonzero(regions == n) for name, n in self.inert.items()}
        for layer, cells in self.cover.cells.items() if self.cover else ():
            found[layer], end = np.arange(end, end + len(cells)), end + len(cells)
        return found

    def outside_the_concrete(self) -> Flags:
        """Flags for the plain nodes that no concrete touches. All ranks must call it."""
        grid, is_concrete = self.grid, ~np.isin(self.grid.regions, [*self.inert.values()])
        touches = np.bincount(grid.plain(np.flatnonzero(is_concrete)), minlength=len(self.mesh.x))
        return self._over_all_ranks(touches) == 0

    def _over_all_ranks(self, values: Any) -> Any:
        if not (share := self.grid.share):
            return values
        count = share.owned + share.nodes.num_ghosts
        return np.concatenate([share.summed(values[:count]), values[count:]])

    def volumes(self) -> Array:
        """Each plain node's whole share of the mesh. All ranks must call it."""
        return np.asarray(self._over_all_ranks(self.mesh.weights))

    def part(self, *kinds: str) -> Grid:
        """The concrete, with only these kinds of facet in its faces."""
        faces: dict[str, Any] = {}
        for (name, kind), facets in self.patches.items():
            if kind in kinds:
                faces[name] = np.concatenate([faces.get(name, facets[:0]), facets])
        return Grid(self.grid.x, self.grid.cells, faces, is_revolved=self.grid.is_revolved)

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
        self._last: tuple[Any, Exposure] | None = None
        self.layer_tables = layer_tables(model.case)
        regions = enumerate((model.case.regions or {}).items(), 1)
        self._inert = {name: number for number, (name, region) in regions if region.inert}

    def _voids(self, domain: Domain) -> list[tuple[Indices, Cavity]]:
        voids = []
        for ring, names in domain.holes():
            if self._case.is_closed(names):
                convection, emissivity, _ = np.transpose(
                    [self._case.faces[name].exchange() for name in names]
                )
                voids.append((ring, Cavity(domain.grid.x[ring], convection, emissivity)))
        return voids

    def _covered(self, domain: Domain, stacks: dict[str, Stack]) -> dict[str, Any]:
        """Flags for the facets that still have their layers."""
        found, grid = {}, domain.grid
        for name in stacks:
            facets = grid.faces[name]
            found[name] = np.ones(len(facets), dtype=bool)
            if name in self._case.heated and domain.spalling_depth > _LOOSENS and len(facets):
                lost = domain.depth_of(grid.x[facets.ravel()]).reshape(facets.shape)
                found[name] = lost.max(axis=1) <= _LOOSENS
        return found

    def _build(self, domain: Domain, stacks: dict[str, Stack], flags: dict[str, Any]) -> Exposure:
        grid, voids, patches = domain.grid, self._voids(domain), dict[Patch, Indices]()
        inside = np.zeros(len(grid.x), dtype=bool)
        for ring, _ in voids:
            inside[ring] = True
        for name in self._case.faces:
            facets, is_concrete = grid.plain(grid.faces[name]), self._case.is_concrete
            void, hidden = inside[facets[:, 0]], flags.get(name, False)
            porous = is_concrete[grid.regions[grid.faces[name][:, 0]]]
            is_open = not any(layer.values().get("sealed") for layer in stacks.get(name, ()))
            kinds = {"bare": ~(void | hidden) & porous, "inert": ~(void | hidden | porous)}
            kinds |= {"void": void, "behind": ~void & hidden & is_open & porous}
            patches |= {
                (name, kind): facets[flag] for kind, flag in kinds.items() if grid.total(flag.sum())
            }
        covered = {name: grid.plain(grid.faces[name][flag]) for name, flag in flags.items()}
        if not (covered := {name: facets for name, facets in covered.items() if len(facets)}):
            return Exposure(grid, patches, voids, inert=self._inert)
        cover = cover_of(grid, covered, stacks, domain.layer_cell)
        patches |= {(name, "outer"): facets for name, facets in cover.outer.items()}
        return Exposure(grid, patches, voids, cover, self._inert)

    def exposure(self, domain: Domain, time: float) -> Exposure:
        """Its `patches` are the same object for as long as the nodes only move."""
        faces = self._case.faces.items()
        stacks = {name: stack for name, face in faces if (stack := face.layers_at(time))}
        flags = self._covered(domain, stacks)
        key = [(name, len(stacks[name]), flag.tobytes()) for name, flag in flags.items()]
        if self._last and self._last[0] == key and self._last[1].grid.cells is domain.grid.cells:
            return replace(self._last[1], grid=domain.grid)
        self._last = key, self._build(domain, stacks, flags)
        return self._last[1]

    def numbers(self, patch: Patch, time: float) -> dict[str, float]:
        """The model's `face_parameters`, as they act on a patch."""
        face = self._model.face_parameters(patch[0], time)
        return {key: _CHANGES[patch[1]].get(key, value) for key, value in face.items()}

    def inflow(self, exposure: Exposure, T: Array, start: float, time: float) -> Array:
        """W/m² into the concrete at `time`, at the nodes of its faces. `T` is that of `start`, and
        includes the layers' nodes. A prescribed surface has only the flux of that same time."""
        heat, share = np.zeros(len(T)), np.full(len(T), 1e-300)
        for name, (nodes, weights) in exposure.part("bare", "inert").face_weights.items():
            if self._case.faces[name].fire:
                when = start if self._case.faces[name].surface_temperature else time
                face, surface = self.numbers((name, "bare"), when), T[nodes]
                flux = face["convection"] * (face["T_gas"] - surface)
                flux += face["emissivity"] * STEFAN_BOLTZMANN * (face["T_gas"] ** 4 - surface**4)
                np.add.at(heat, nodes, flux * weights)
                np.add.at(share, nodes, weights)
        for name, pairs in exposure.cover.first.items() if exposure.cover else ():
            inner, outer = pairs.T
            gaps = np.linalg.norm(exposure.mesh.x[outer] - exposure.mesh.x[inner], axis=1)
            conductivity = thermal.piecewise(
                T[pairs].mean(axis=1), [*self.layer_tables[name, 0][1]]
            )
            bare = share[inner] > 1e-200
            heat[inner[~bare]] = (conductivity * (T[outer] - T[inner]) / gaps)[~bare]
            share[inner[~bare]] = 1.0
        return heat / share

    def ceiling(self, time: float) -> float:
        """K. No heat comes from within, so nothing gets hotter than the gas has been."""
        if not self._model.is_built_in:
            return np.inf
        gas = (fire.hottest_until(time) for fire in self._fires)
        return max([self._case.initial.temperature, *gas]) + _OVERSHOOT
