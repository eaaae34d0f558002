"""How sure a run is: the chance of spalling, and the distribution of its depth if it spalls.

Depths are mean depths in mm, and scatter in ln(depth + OFFSET).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from math import exp, inf, log, tanh
from statistics import NormalDist
from typing import Any

from spall_fenics.case.cautions import distances, is_heated
from spall_fenics.case.schema import Case
from spall_fenics.spalling.base import Scatter

OFFSET = 5.0  # mm
FULL_WIDTH = 1200.0
"""mm. The cold rim and the free edges of a narrower specimen relieve it. A member has no relief."""
_USUAL_DEPTH = 3.3  # of the logarithm: the model's answer for a typical test
_HIGHEST_LOAD = 0.5  # of the strength, over both directions: the highest among the tests
_PER_DISTANCE, _IN_A_SECTION = 2.0, 0.25
"""The widening outside the tests. No data can fix these two: they are chosen."""
PERCENTILES = (10, 50, 90, 95)


def widening(case: Case) -> float:
    """1 within the range of the model's tests, and more with the distance from it."""
    return 1.0 + _PER_DISTANCE * sum(distances(case).values()) + _IN_A_SECTION * (not case.is_wall)


def load_level(case: Case, force_kN: float = 0.0) -> float:
    """The sum of the two loads along the face, over the strength. A whole member's is the
    `force_kN` of its run, and in a ring at least the hoop force of its ground."""
    if (ring := case.member) and ring.radius_m:
        force_kN = max(force_kN, ring.radius_m * max(ring.load, ring.horizontal_kPa or 0.0))
    stress = max(case.force, 1e3 * force_kN) / case.area + 1e6 * case.mechanics.transverse_load_MPa
    return float(stress / case.material.compressive_strength)


def predictors(case: Case, model_depth_mm: float, force_kN: float = 0.0) -> tuple[float, ...]:
    """What `Scatter.centre` multiplies: 1, the model's departure from the usual, the specimen's
    narrowness, and the load."""
    width = min(case.geometry.specimen_width_mm or inf, FULL_WIDTH)
    departure = log(model_depth_mm + OFFSET) - _USUAL_DEPTH
    return 1.0, departure, log(width / FULL_WIDTH), min(load_level(case, force_kN), _HIGHEST_LOAD)


@dataclass(frozen=True)
class Odds:
    """Either nothing spalls, or ln(depth + OFFSET) is normal, cut off at no depth."""

    probability: float
    spread: NormalDist
    thickness: float

    def within(self, depth_mm: float) -> float:
        """The chance that the mean depth is at most this."""
        deeper, any_depth = (1.0 - self.spread.cdf(log(d + OFFSET)) for d in (depth_mm, 0.0))
        return 1.0 - self.probability * deeper / any_depth

    def depth_if_spalled(self, share: float) -> float:
        """The depth that this share of those that spall stay within."""
        beyond = (1.0 - share) * (1.0 - self.spread.cdf(log(OFFSET)))
        return min(exp(self.spread.inv_cdf(1.0 - beyond)) - OFFSET, self.thickness)

    def depth(self, share: float) -> float:
        """The same for all specimens."""
        spalled = share - (1.0 - self.probability)
        return self.depth_if_spalled(spalled / self.probability) if spalled > 0.0 else 0.0

    def figures(self) -> dict[str, Any]:
        """As in summary.json, from which `stored_odds` makes them again."""
        return {
            "spalling_probability": self.probability,
            "depth_range_mm": [self.depth(0.1), self.depth(0.9)],
            "depth_if_spalled_mm": {str(p): self.depth_if_spalled(p / 100) for p in PERCENTILES},
            "log_depth": {"mean": self.spread.mean, "deviation": self.spread.stdev},
        }


NO_ODDS = dict.fromkeys(("spalling_probability", "depth_range_mm", "depth_if_spalled_mm"))


def stored_odds(case: Case, figures: Mapping[str, Any]) -> Odds | None:
    if not (found := figures.get("log_depth")):
        return None
    spread = NormalDist(found["mean"], found["deviation"])
    return Odds(figures["spalling_probability"], spread, case.geometry.thickness_mm or inf)


def odds_of(case: Case, summary: Mapping[str, Any], scatter: Scatter | None = None) -> Odds | None:
    """None for a model whose errors have not been measured."""
    run = {**summary, **summary.get("if_propped", {})}
    scatter, failure = scatter or case.spalling_model.scatter, run["peak_failure"]
    if not (scatter and case.has_odds) or failure is None:
        return None
    wider = widening(case)
    logit = log(max(failure, 1e-9) / scatter.even) / (scatter.width * wider)
    probability = 0.5 * (1.0 + tanh(0.5 * logit)) * is_heated(case)
    depth = run.get("mean_depth_mm", run["spalling_depth_mm"])
    terms = predictors(case, depth, run.get("force_kN", 0.0))
    centre = sum(weight * term for weight, term in zip(scatter.centre, terms, strict=True))
    spread = NormalDist(centre, scatter.depth * wider**0.5)
    return Odds(probability, spread, case.geometry.thickness_mm or inf)
