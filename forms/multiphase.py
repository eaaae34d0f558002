"""The appendix's balances of water and of dry air, with its pressure P_a as a third unknown.

∂m/∂t − ∂m_d/∂t + ∇·(J_flow + J_diffusion + J_liquid + J_adsorbed) = 0
∂(η_g ρ_a)/∂t + ∇·(ρ_a v_g − J_diffusion) = 0
"""

from dataclasses import replace
from typing import Any

from ufl import Form, Measure, dot, grad, sqrt

from spall_fenics.forms.coefficients import Coefficients
from spall_fenics.physics import water
from spall_fenics.physics.concrete import Concrete
from spall_fenics.physics.ops import Value
from spall_fenics.physics.transport import Mechanisms, Transport


class Fluxes(Coefficients):
    """Each "backflow" is minus a flux. `P_a` is the unknown, and `state` the lagged P, T and P_a.

    S_B is a `given` field, as predicted: adsorbed water moves too slowly to need more in a fire.
    Where that is None, S_B is taken at the step's end, as steps of many days need.
    """

    def __init__(
        self,
        concrete: Concrete,
        transport: Transport,
        state: tuple[Value, Value, Value],
        P_a: Value,
        given: Any,
        to_middle: Value,
        peak: Value = None,
    ) -> None:
        super().__init__(concrete, *state[:2], given.strain, to_middle, state[2], peak)
        self._bound = given.S_B
        self.P_a, self.to_middle, self.ways = P_a, self._to_middle, Mechanisms(self.hot, transport)

    def gas_drive(self, P: Value) -> Value:
        return grad(P) + grad(self.P_a)

    def diffusion_backflow(self, P: Value) -> Value:
        return self.ways.vapour_diffusion * (self.hot.P_air * grad(P) - self.hot.P * grad(self.P_a))

    def capillary_backflow(self, P: Value, T: Value) -> Value:
        suction = self._gradient(water.capillary_pressure, P, T)
        return self.ways.liquid_flow * (self.gas_drive(P) - suction)

    def adsorbed_backflow(self) -> Value:
        if self._bound is not None:
            return self.ways.adsorbed_water * grad(self._bound)

        def bound(P: Value, T: Value) -> Value:
            return Mechanisms(replace(self.hot, P=P, T=T), self.ways.transport).bound_saturation

        return self.ways.adsorbed_water * self._gradient(bound, *self.state)

    def vapour_backflow(self, P: Value) -> Value:
        return self.ways.vapour_flow * self.gas_drive(P) + self.diffusion_backflow(P)

    def liquid_backflow(self, P: Value, T: Value) -> Value:
        return self.capillary_backflow(P, T) + self.adsorbed_backflow()


def vapour_flow(c: Fluxes, P: Value, v: Value, dx: Measure) -> Form:
    """∫ ρ_v (K K_rg/μ_g) ∇P_g·∇v dx."""
    return c.ways.vapour_flow * dot(c.gas_drive(P), grad(v)) * dx


def vapour_diffusion(c: Fluxes, P: Value, v: Value, dx: Measure) -> Form:
    """∫ ρ_g (M_a M_w/M_g²) D_eff ∇(P_v/P_g)·∇v dx."""
    return dot(c.diffusion_backflow(P), grad(v)) * dx


def liquid_flow(c: Fluxes, P: Value, T: Value, v: Value, dx: Measure) -> Form:
    """∫ (1 − S_B/S_w) ρ_w (K K_rw/μ_w) ∇(P_g − P_c)·∇v dx."""
    return dot(c.capillary_backflow(P, T), grad(v)) * dx


def adsorbed_water(c: Fluxes, v: Value, dx: Measure) -> Form:
    """∫ (S_B/S_w) ρ_w D_B ∇S_B·∇v dx."""
    return dot(c.adsorbed_backflow(), grad(v)) * dx


def air_storage(air_rate: Value, v: Value, dx: Measure) -> Form:
    """∫ ∂(η_g ρ_a)/∂t v dx, the dissolved air included."""
    return air_rate * v * dx


def air_flow(c: Fluxes, P: Value, v: Value, dx: Measure) -> Form:
    """∫ ρ_a (K K_rg/μ_g) ∇P_g·∇v dx."""
    return (
        water.air_density(c.hot.T, c.P_a) * c.hot.gas_mobility * dot(c.gas_drive(P), grad(v)) * dx
    )


def air_diffusion(c: Fluxes, P: Value, v: Value, dx: Measure) -> Form:
    """The opposite of `vapour_diffusion`."""
    return -dot(c.diffusion_backflow(P), grad(v)) * dx


def air_upwinding(c: Fluxes, P: Value, v: Value, dx: Measure) -> Form:
    """∫ (√(d² + u²) − d) ∇P_a·∇v dx, with the air's diffusion d, and its flow u over half a cell.

    Steam sweeps the air out faster than it diffuses back, and P_a would swing below zero. This is
    upwinding there, and of second order in the cell size elsewhere.
    """
    d = c.ways.vapour_diffusion * c.hot.P
    u = water.air_density(c.hot.T, 1.0) * c.hot.gas_mobility * dot(c.gas_drive(P), c.to_middle)
    return (sqrt(d * d + u * u + 1e-50) - d) * dot(grad(c.P_a), grad(v)) * dx


def air_exchange(
    mass_transfer: Value, P_a: Value, T: Value, P_outside: Value, v: Value, ds: Measure
) -> Form:
    """∫ β_c (ρ_a − ρ_a∞) v ds. Both are at the face's temperature, so that P_g meets the air's."""
    return mass_transfer * water.air_density(T, P_a - P_outside) * v * ds
