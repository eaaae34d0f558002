"""What a hot section or member can carry, if it is loaded only now."""

from dataclasses import dataclass, replace

import numpy as np

from spall_fenics.physics.ops import Array
from spall_fenics.structure.column import Column
from spall_fenics.structure.equilibrium import Unsettled, balance, greatest_factors
from spall_fenics.structure.frame import Frame
from spall_fenics.structure.section import FibreSection


def from_no_load(structure: Column | Frame, least_only: bool) -> Array:
    """The greatest factors on its loads."""
    try:
        unloaded = balance(structure, structure.slack(), 0.0)
    except Unsettled:
        unloaded = None
    start = structure.slack() if unloaded is None else unloaded
    return greatest_factors(structure, start, 0.0, least_only)


def _without_strains(section: FibreSection) -> FibreSection:
    concrete, steel = section.concrete, section.steel
    return FibreSection(
        replace(concrete, material=replace(concrete.material, plastic=0.0, is_whole=True)),
        steel and replace(steel, material=replace(steel.material, plastic=0.0, yielded=0.0)),
    )


@dataclass(frozen=True)
class SectionAlone:
    depth: float
    squash_load: float

    def factors(
        self, section: FibreSection, N: Array, M: Array, bar_areas: Array | None = None
    ) -> Array:
        """By which each pair of N and M could grow. `bar_areas` has a row for each pair."""
        section = _without_strains(section)
        if section.steel and bar_areas is not None:
            section = replace(section, steel=replace(section.steel, areas=bar_areas[:, None]))
        loads = np.zeros((len(M), 1, len(section.concrete.levers)))
        loads[:, 0, 0], loads[:, 0, -1] = N, M
        return from_no_load(Column(section, loads, self.depth, self.squash_load), least_only=False)
