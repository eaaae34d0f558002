"""Laws as a user would write them, for the tests."""

from spall_fenics.ops import where_below
from spall_fenics.physics import shipped_laws, water


def again(kind):
    """The source of a file with the default law of this kind."""
    name = shipped_laws.default(kind).__name__
    return (
        f"from spall_fenics.physics.shipped_laws import {name}\ndef law(s):\n    return {name}(s)\n"
    )


def by_pressure(state, limit_Pa=2e6):
    return state.P / limit_Pa


def leaky(state, A_T=0.01):
    return state.concrete.permeability * 10 ** (A_T * (state.T - 293.15))


def linear(state):
    return where_below(state.humidity, 1.0, state.humidity, 1.0)


def diffusing(state, D=1e-10):
    """With `linear`, the saturation obeys Fick's law with this diffusivity in m²/s."""
    storage = state.porosity * state.liquid_density / water.saturation_pressure(state.T)
    viscosity = water.gas_viscosity(state.P, state.T, state.P_air)
    return 0.0, D * storage * viscosity / (state.vapour_density * state.permeability)
