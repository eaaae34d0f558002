"""A law of one's own: a permeability that grows with the highest temperature."""

from spall_fenics.ops import exp


def permeability(state, growth_per_K=0.02):
    return state.concrete.permeability * exp(growth_per_K * (state.T_max - 293.15))
