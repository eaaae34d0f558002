"""Spalling that the engineer prescribes: an onset, a steady speed and a final depth."""

from typing import Annotated, Self

import numpy as np
from pydantic import StrictBool, model_validator

from spall_fenics.keys import METRES, KeyProblem, key, within
from spall_fenics.physics.ops import Array
from spall_fenics.spalling.base import CommonKeys, Front, SpallingModel, pit_of_a_rough_face


class PrescribedKeys(CommonKeys):
    onset_min: Annotated[float, within(0, 14_400)] | None = key("prescribed: when spalling starts")
    speed_mm_min: Annotated[float, within(0.01, 1000)] | None = key(
        "prescribed: how fast the heated faces recede"
    )
    final_depth_mm: Annotated[float, within(0, 20_000, METRES)] | None = key(
        "prescribed: where they stop"
    )
    pits: StrictBool | None = key(
        "prescribed: that depth is the mean of a rough face, with flaking's pits", absent="false"
    )

    @model_validator(mode="after")
    def _check_prescribed(self) -> Self:
        needed = ("onset_min", "speed_mm_min", "final_depth_mm")
        for name in needed:
            if dict(self).get("model") == "prescribed" and getattr(self, name) is None:
                raise KeyProblem(name, f"is missing. prescribed needs {', '.join(needed)}")
        return self


class Prescribed(SpallingModel):
    Keys = PrescribedKeys
    caveat = "This spalling is prescribed, not predicted: the answer is as good as that assumption."
    predicts = False
    longest_move = 1e-3

    def schedule(self) -> tuple[float, ...]:
        start = 60.0 * self.table.onset_min
        return start, start + 60.0 * self.table.final_depth_mm / self.table.speed_mm_min

    def deepest_pit(self, depth_mm: float) -> float:
        return pit_of_a_rough_face(depth_mm) if self.table.pits else depth_mm

    def given_speed(self, time: float) -> float:
        start, end = self.schedule()
        return float(self.table.speed_mm_min / 6e4) if start <= time < end else 0.0

    def moves(self, front: Front) -> Array:
        start, end = self.schedule()
        seconds = min(front.start + front.dt, end) - max(front.start, start)
        return np.full(len(front.depth), self.table.speed_mm_min / 6e4 * max(seconds, 0.0))
