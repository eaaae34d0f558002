"""The paper's transport coefficients. UFL takes every derivative in them."""

from functools import cached_property

import ufl

from spall_fenics.physics import water
from spall_fenics.physics.concrete import Concrete, HotConcrete
from spall_fenics.physics.ops import Value


class Coefficients:
    """K, M and C of the moisture and energy equations, at the pressure P and temperature T.

    `to_middle` is the vector from a point to the middle of its cell.
    """

    def __init__(
        self, concrete: Concrete, P: Value, T: Value, strain: Value = 0.0, to_middle: Value = None
    ) -> None:
        self.P, self.T = ufl.variable(P), ufl.variable(T)
        self.hot = HotConcrete(concrete, self.P, self.T, strain)
        # The liquid's flow is the small difference of its parts in ∇P and ∇θ. With the slopes of
        # P_c taken off the middle of a cell, the error left over makes m zigzag on coarse meshes.
        middle = [
            ufl.variable(u if to_middle is None else u + ufl.dot(ufl.grad(u), to_middle))
            for u in (P, T)
        ]
        self._capillary_slopes = [ufl.diff(water.capillary_pressure(*middle), v) for v in middle]
        self._liquid = self.hot.liquid_density * self.hot.liquid_mobility

    @cached_property
    def K_wP(self) -> Value:
        """The liquid's share of K_mP: ρ_w (K K_rw/μ_w) (1 − ∂P_c/∂P)."""
        return self._liquid * (1.0 - self._capillary_slopes[0])

    @cached_property
    def K_vP(self) -> Value:
        """The vapour's share of K_mP: ρ_v K K_rg/μ_g. K_θP is h_e times this."""
        return self.hot.vapour_density * self.hot.gas_mobility

    @cached_property
    def K_mP(self) -> Value:
        return self.K_wP + self.K_vP

    @cached_property
    def K_mT(self) -> Value:
        """−ρ_w (K K_rw/μ_w) ∂P_c/∂θ."""
        return -self._liquid * self._capillary_slopes[1]

    @cached_property
    def C_TP(self) -> Value:
        """C_θP without its part in ∂h_e/∂θ, which is the term `energy.latent_heat_change`."""
        liquid = water.liquid_heat_capacity(self.T) * self.K_wP
        return liquid + self.hot.gas_heat_capacity * self.hot.gas_mobility

    @cached_property
    def C_TT(self) -> Value:
        return water.liquid_heat_capacity(self.T) * self.K_mT

    def vapour_rate(self, P_rate: Value, T_rate: Value) -> Value:
        """∂(η_v ρ_v)/∂t by the chain rule. Times h_e, it holds M_θP and the rest of M_θθ."""
        vapour = self.hot.vapour
        return ufl.diff(vapour, self.P) * P_rate + ufl.diff(vapour, self.T) * T_rate
