"""Conservation of water: ∂m/∂t − ∂m_d/∂t = ∇·(K_mP ∇P + K_mθ ∇θ)."""

from ufl import Form, Measure, dot, grad

from spall_fenics.forms.coefficients import Coefficients
from spall_fenics.physics import water
from spall_fenics.physics.ops import Value


def storage(moisture_rate: Value, v: Value, dx: Measure) -> Form:
    """∫ ∂m/∂t v dx."""
    return moisture_rate * v * dx


def dehydration(dehydration_rate: Value, v: Value, dx: Measure) -> Form:
    """−∫ ∂m_d/∂t v dx: water that the cement paste gives to the pores."""
    return -dehydration_rate * v * dx


def darcy_flow(c: Coefficients, P: Value, T: Value, v: Value, dx: Measure) -> Form:
    """∫ (K_mP ∇P + K_mθ ∇θ)·∇v dx, for liquid and vapour together."""
    return dot(c.vapour_backflow(P) + c.liquid_backflow(P, T), grad(v)) * dx


def vapour_exchange(
    mass_transfer: Value, P: Value, T: Value, P_gas: Value, T_gas: Value, v: Value, ds: Measure
) -> Form:
    """∫ β_c (ρ_v − ρ_v∞) v ds."""
    excess = water.vapour_density(P, T) - water.vapour_density(P_gas, T_gas)
    return mass_transfer * excess * v * ds
