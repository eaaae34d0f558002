"""The paper's transport coefficients. UFL takes every derivative in them."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import ufl

from spall_fenics.physics import water
from spall_fenics.physics.concrete import Concrete, HotConcrete
from spall_fenics.physics.ops import Value


def to_middle_of(mesh: Value) -> Value:
    """The vector from a point to the middle of its cell, in a mesh of simplices."""
    corners = ufl.classes.CellVertices(mesh)
    count = corners.ufl_shape[0]
    middle = sum(corners[corner, :] for corner in range(count)) * (1.0 / count)
    return middle - ufl.SpatialCoordinate(mesh)


def gradient_of_nodal_values(
    law: Callable[..., Value], fields: Sequence[Value], to_middle: Value
) -> Value:
    domain, dim = ufl.domain.extract_unique_domain(to_middle), len(to_middle)
    values = []
    for node in range(dim + 1):
        reference = ufl.as_vector([(node == axis + 1) - 1.0 / (dim + 1) for axis in range(dim)])
        offset = to_middle + ufl.Jacobian(domain) * reference
        values.append(law(*(field + ufl.dot(ufl.grad(field), offset) for field in fields)))
    return ufl.JacobianInverse(domain).T * ufl.as_vector([v - values[0] for v in values[1:]])


class NodalGradient(ufl.classes.Variable):  # type: ignore[misc]
    """It remembers its `law`, which the solver can then evaluate once a node."""

    law: Value


def nodal_gradient(law: Callable[..., Value], fields: list[Value], to_middle: Value) -> Value:
    """The gradient of the linear field that has the law's values at the cell's nodes."""
    gradient = NodalGradient(gradient_of_nodal_values(law, fields, to_middle))
    gradient.law = law(*fields)
    return gradient


def _linearised(law: Callable[..., Value], P: Value, T: Value, P_old: Value, T_old: Value) -> Value:
    P_old, T_old = ufl.variable(P_old), ufl.variable(T_old)
    old = law(P_old, T_old)
    return old + ufl.diff(old, P_old) * (P - P_old) + ufl.diff(old, T_old) * (T - T_old)


class Coefficients:
    """The coefficients of both equations, at the pressure P and temperature T.

    `to_middle` is the vector from a point to the middle of its cell; by default, in P's mesh.
    """

    def __init__(
        self,
        concrete: Concrete,
        P: Value,
        T: Value,
        strain: Value = 0.0,
        to_middle: Value = None,
        P_air: Value = water.AIR_PRESSURE,
        peak: Value = None,
    ) -> None:
        if to_middle is None and (mesh := ufl.domain.extract_unique_domain(ufl.as_ufl(P))):
            to_middle = to_middle_of(mesh)
        self.state, self._to_middle = (P, T), to_middle
        self.P, self.T = ufl.variable(P), ufl.variable(T)
        self.hot = HotConcrete(concrete, self.P, self.T, strain, P_air, peak)
        self.liquid_conductance = self.hot.liquid_density * self.hot.liquid_mobility

    @cached_property
    def K_vP(self) -> Value:
        """The vapour's share of K_mP: ρ_v K K_rg/μ_g. K_θP is h_e times this."""
        return self.hot.vapour_density * self.hot.gas_mobility

    def liquid_backflow(self, P: Value, T: Value) -> Value:
        """ρ_w (K K_rw/μ_w) ∇(P − P_c): K_mθ ∇θ, and the liquid's share of K_mP ∇P.

        Those two parts are large and nearly cancel. Taken one by one, their errors would make m
        zigzag on a coarse mesh, and drain nodes that are already dry.
        """
        return self.liquid_conductance * (
            ufl.grad(P) - self._gradient(water.capillary_pressure, P, T)
        )

    def gas_drive(self, P: Value) -> Value:
        """∇P_g."""
        return ufl.grad(P)

    def vapour_backflow(self, P: Value) -> Value:
        """−J_v."""
        return self.K_vP * self.gas_drive(P)

    def _gradient(self, law: Callable[[Value, Value], Value], P: Value, T: Value) -> Value:
        """Of a law's nodal values. In the paper's scheme, its slopes are lagged."""
        if P is self.state[0]:
            return nodal_gradient(law, [P, T], self._to_middle)
        return nodal_gradient(partial(_linearised, law), [P, T, *self.state], self._to_middle)

    def vapour_rate(self, P_rate: Value, T_rate: Value) -> Value:
        """∂(η_v ρ_v)/∂t by the chain rule. Times h_e, it holds M_θP and the rest of M_θθ."""
        vapour = self.hot.vapour
        return ufl.diff(vapour, self.P) * P_rate + ufl.diff(vapour, self.T) * T_rate
