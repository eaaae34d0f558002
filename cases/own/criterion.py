"""A criterion of one's own: pore pressure against a tensile strength that compression lowers."""

from spall_fenics.ops import maximum


def criterion(state, biot=0.8, splitting=0.03):
    tension = biot * state.P + splitting * maximum(-state.stress, 0.0)
    return tension / state.tensile_strength * state.wetness
