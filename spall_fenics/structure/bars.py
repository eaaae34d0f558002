"""The bars and tendons of a member: where they lie, and how hot they are as it spalls."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spall_fenics.case.detailing import bottom_and_top
from spall_fenics.case.reinforcement import BarGroup
from spall_fenics.case.schema import Case
from spall_fenics.geometry.grid import Domain
from spall_fenics.physics import steel
from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import STEFAN_BOLTZMANN


@dataclass(frozen=True)
class BarHeat:
    """The bars at one time, under the mean face or under the deepest pit."""

    T: Array
    T_max: Array
    cover: Array
    """m of concrete that is left over each; negative where it is bare."""


class Bars:
    """Every array has an entry for each bar of the whole member, group by group."""

    def __init__(self, case: Case, groups: Sequence[BarGroup] | None = None) -> None:
        groups = case.bars if groups is None else groups
        self._steels, self._counts = [g.steel for g in groups], [len(g.x) for g in groups]
        dim = 1 if case.is_wall else 3 if case.is_solid else 2
        self.x = np.concatenate([np.zeros((0, dim)), *(g.x for g in groups)])
        self.areas = self.each([group.area for group in groups])
        self.radii = self.each([0.5 * group.diameter for group in groups])
        self.is_cross = self.each([group.is_cross for group in groups]) > 0.0
        self.is_low = self.x[:, -1] < 0.5 * sum(bottom_and_top(case))
        self.start = np.full(len(self.x), case.initial.temperature)
        self._clearance: tuple[Domain | None, Array] = None, self.radii
        self._fires = [(fire, case.faces[name].exchange()) for name, fire in case.fires().items()]

    def each(self, by_group: Sequence[float] | Array) -> Array:
        return np.repeat(np.array(by_group, dtype=float), self._counts)

    def fibres(self, T: Array) -> steel.SteelFibres:
        """As if they had no past."""
        return steel.SteelFibres(self._steels, self._counts, T, T)

    def at_first(self, domain: Domain) -> BarHeat:
        return self.warmed(BarHeat(self.start, self.start, self.radii), domain, None, (0.0, 0.0))

    def _in_the_fire(self, before: Array, bare: Array, step: tuple[float, float]) -> Array:
        """Each as a lump, with the share `bare` of its surface in the hottest fire."""
        start, end = step
        gas, (convection, emissivity, _) = max((f(0.5 * (start + end)), e) for f, e in self._fires)
        radiation = emissivity * STEFAN_BOLTZMANN * (gas**2 + before**2) * (gas + before)
        surface_per_volume = bare * 2.0 / self.radii
        rate = (convection + radiation) * surface_per_volume / steel.HEAT_CAPACITY
        return gas + (before - gas) * np.exp(-rate * (end - start))

    def warmed(
        self,
        before: BarHeat,
        domain: Domain,
        concrete: Array | None,
        step: tuple[float, float],
        pit: float = 0.0,
    ) -> BarHeat:
        """After a step, given the concrete's temperatures at the nodes.

        A buried bar has the concrete's temperature at its centre. Under a pit that goes `pit` m
        beyond the mean face, it has that of the concrete so much nearer to the fire. One that is
        bare, or partly so, is heated by the fire.
        """
        if not len(self.x):
            return before
        if self._clearance[0] is not domain:
            self._clearance = domain, domain.clearance(self.x)
        depth = self._clearance[1] - pit
        T = before.T
        if concrete is not None:
            T = domain.locate(domain.towards_fire(self.x, pit) if pit else self.x)(concrete)
        bare = np.arccos(np.clip(depth / self.radii, -1.0, 1.0)) / np.pi
        if domain.spalling_depth and bare.any() and self._fires:
            lump = self._in_the_fire(before.T, bare, step)
            T = np.where(bare == 0.0, T, np.where(bare < 1.0, np.maximum(lump, T), lump))
        return BarHeat(T, np.maximum(before.T_max, T), depth - self.radii)
