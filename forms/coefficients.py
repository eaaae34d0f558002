"""The paper's transport coefficients. UFL takes every derivative in them."""

from collections.abc import Callable
from functools import cached_property

import ufl

from spall_fenics.physics import water
from spall_fenics.physics.concrete import Concrete, HotConcrete
from spall_fenics.physics.ops import Value


def nodal_gradient(law: Callable[..., Value], fields: list[Value], to_middle: Value) -> Value:
    """The gradient of the linear field that has the law's values at the cell's nodes."""
    domain, dim = ufl.domain.extract_unique_domain(to_middle), len(to_middle)
    values = []
    for node in range(dim + 1):
        reference = ufl.as_vector([(node == axis + 1) - 1.0 / (dim + 1) for axis in range(dim)])
        offset = to_middle + ufl.Jacobian(domain) * reference
        values.append(law(*(field + ufl.dot(ufl.grad(field), offset) for field in fields)))
    return ufl.JacobianInverse(domain).T * ufl.as_vector([v - values[0] for v in values[1:]])


class Coefficients:
    """The coefficients of both equations, at the pressure P and temperature T.

    `to_middle` is the vector from a point to the middle of its cell.
    """

    def __init__(
        self, concrete: Concrete, P: Value, T: Value, strain: Value = 0.0, to_middle: Value = None
    ) -> None:
        self.state, self._to_middle = (P, T), to_middle
        self.P, self.T = ufl.variable(P), ufl.variable(T)
        self.hot = HotConcrete(concrete, self.P, self.T, strain)
        self._capillary = water.capillary_pressure(self.P, self.T)
        self._liquid = self.hot.liquid_density * self.hot.liquid_mobility

    @cached_property
    def K_wP(self) -> Value:
        """The liquid's share of K_mP: ρ_w (K K_rw/μ_w) (1 − ∂P_c/∂P)."""
        return self._liquid * (1.0 - ufl.diff(self._capillary, self.P))

    @cached_property
    def K_vP(self) -> Value:
        """The vapour's share of K_mP: ρ_v K K_rg/μ_g. K_θP is h_e times this."""
        return self.hot.vapour_density * self.hot.gas_mobility

    @cached_property
    def K_mT(self) -> Value:
        """−ρ_w (K K_rw/μ_w) ∂P_c/∂θ."""
        return -self._liquid * ufl.diff(self._capillary, self.T)

    @cached_property
    def liquid_backflow(self) -> Value:
        """K_wP ∇P + K_mθ ∇θ = ρ_w (K K_rw/μ_w) ∇(P − P_c): minus the flow of liquid.

        The two parts are large and nearly cancel. By the chain rule, their errors would make m
        zigzag on a coarse mesh, and drain nodes that are already dry.
        """
        capillary = nodal_gradient(water.capillary_pressure, [*self.state], self._to_middle)
        return self._liquid * (ufl.grad(self.state[0]) - capillary)

    def vapour_rate(self, P_rate: Value, T_rate: Value) -> Value:
        """∂(η_v ρ_v)/∂t by the chain rule. Times h_e, it holds M_θP and the rest of M_θθ."""
        vapour = self.hot.vapour
        return ufl.diff(vapour, self.P) * P_rate + ufl.diff(vapour, self.T) * T_rate
