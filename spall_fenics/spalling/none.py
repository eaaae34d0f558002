"""No spalling: the faces stay where they are, and the paper's F is reported."""

from spall_fenics.spalling.base import SpallingModel


class NoSpalling(SpallingModel):
    recedes = predicts = False
    stress_cracks = True
