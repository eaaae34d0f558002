"""The bars and tendons of a member: their forces, and how they warm once they are bare."""

from collections.abc import Sequence

import numpy as np

from spall_fenics.case.reinforcement import BarGroup
from spall_fenics.case.schema import Case
from spall_fenics.geometry.grid import Domain
from spall_fenics.physics import steel
from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import STEFAN_BOLTZMANN


class Bars:
    """Every array has an entry for each bar of the whole member, group by group."""

    def __init__(self, case: Case, groups: Sequence[BarGroup] | None = None) -> None:
        self._case, self._groups = case, case.bars if groups is None else groups
        counts = [len(group.x) for group in self._groups]
        self.x = np.concatenate([np.zeros((0, 2 - case.is_wall)), *(g.x for g in self._groups)])
        self.areas = np.repeat([group.area for group in self._groups], counts)
        self.radii = np.repeat([0.5 * group.diameter for group in self._groups], counts)
        self.start = np.full(len(self.x), case.initial.temperature)
        self._ends = np.cumsum([0, *counts])
        self._fires = [(fire, case.faces[name].exchange()) for name, fire in case.fires().items()]

    def forces(self, T: Array, strain: Array) -> Array:
        """N of tension, at total strains whose last axis runs over the bars."""
        forces = np.zeros(np.broadcast_shapes(T.shape, strain.shape))
        strain = np.broadcast_to(strain, forces.shape)
        for group, start, end in zip(self._groups, self._ends, self._ends[1:], strict=False):
            forces[..., start:end] = group.steel.stress(T[start:end], strain[..., start:end])
        return forces * self.areas

    def bare_share(self, domain: Domain) -> Array:
        """Of each bar's surface, that which the faces have receded past."""
        if not (domain.spalling_depth and len(self.x)):
            return np.zeros(len(self.x))
        return np.arccos(np.clip(domain.clearance(self.x) / self.radii, -1.0, 1.0)) / np.pi

    def warmed(self, before: Array, domain: Domain, T: Array, start: float, end: float) -> Array:
        """A buried bar has the concrete's temperature at its centre. One that is bare, or partly
        so, warms as a lump in the hottest fire."""
        if not len(before):
            return before
        concrete, share = domain.locate(self.x)(T), self.bare_share(domain)
        if not (share.any() and self._fires):
            return concrete
        gas, (convection, emissivity, _) = max((f(0.5 * (start + end)), e) for f, e in self._fires)
        transfer = convection + emissivity * STEFAN_BOLTZMANN * (gas**2 + before**2) * (
            gas + before
        )
        rate = share * transfer * 2.0 / self.radii / steel.HEAT_CAPACITY
        lump = gas + (before - gas) * np.exp(-rate * (end - start))
        return np.where(share == 0.0, concrete, np.where(share < 1.0, lump.clip(concrete), lump))
