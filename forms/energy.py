"""Conservation of energy.

ρc_p ∂θ/∂t + h_e ∂(η_v ρ_v)/∂t + h_d ∂m_d/∂t
    = ∇·(K_θP ∇P + λ_c ∇θ) + (C_θP ∇P + C_θθ ∇θ)·∇θ
"""

from ufl import Form, Measure, dot, grad

from spall_fenics.forms.coefficients import Coefficients
from spall_fenics.physics.concrete import DEHYDRATION_ENTHALPY
from spall_fenics.physics.ops import Value
from spall_fenics.physics.water import STEFAN_BOLTZMANN, liquid_heat_capacity


def storage(enthalpy_rate: Value, v: Value, dx: Measure) -> Form:
    """∫ ρc_p ∂θ/∂t v dx."""
    return enthalpy_rate * v * dx


def vapour_storage(h_e: Value, vapour_rate: Value, v: Value, dx: Measure) -> Form:
    """∫ h_e ∂(η_v ρ_v)/∂t v dx: latent heat of the vapour that stays in the pores."""
    return h_e * vapour_rate * v * dx


def dehydration(dehydration_rate: Value, v: Value, dx: Measure) -> Form:
    """∫ h_d ∂m_d/∂t v dx."""
    return DEHYDRATION_ENTHALPY * dehydration_rate * v * dx


def conduction(conductivity: Value, T: Value, v: Value, dx: Measure) -> Form:
    """∫ λ_c ∇θ·∇v dx."""
    return conductivity * dot(grad(T), grad(v)) * dx


def latent_heat_flow(c: Coefficients, h_e: Value, P: Value, v: Value, dx: Measure) -> Form:
    """∫ K_θP ∇P·∇v dx: latent heat that the vapour carries."""
    return h_e * dot(c.vapour_backflow(P), grad(v)) * dx


def latent_heat_change(c: Coefficients, h_e: Value, P: Value, v: Value, dx: Measure) -> Form:
    """∫ ρ_v (K K_rg/μ_g) ∇P·∇h_e v dx: the part of C_θP in ∂h_e/∂θ.

    That derivative is unbounded at the critical point, while the change in h_e across a cell is
    not. So h_e is a field of its own here.
    """
    return dot(c.vapour_backflow(P), grad(h_e)) * v * dx


def advection(c: Coefficients, v: Value, dx: Measure) -> Form:
    """−∫ (C_θP ∇P + C_θθ ∇θ)·∇θ v dx: sensible heat that liquid and gas carry."""
    P, T = c.state
    gas = c.hot.gas_heat_capacity * c.hot.gas_mobility * c.gas_drive(P)
    return -dot(liquid_heat_capacity(T) * c.liquid_backflow(P, T) + gas, grad(T)) * v * dx


def convection(coefficient: Value, T: Value, T_gas: Value, v: Value, ds: Measure) -> Form:
    """∫ α_c (θ − θ∞) v ds."""
    return coefficient * (T - T_gas) * v * ds


def radiation(emissivity: Value, T: Value, T_gas: Value, v: Value, ds: Measure) -> Form:
    """∫ e σ (θ⁴ − θ∞⁴) v ds."""
    return emissivity * STEFAN_BOLTZMANN * ((T * T) ** 2 - (T_gas * T_gas) ** 2) * v * ds
