"""How sure a run is: the chance of spalling, and the distribution of its depth if it spalls.

Depths are mean depths in mm, and scatter in ln(depth + OFFSET).

The odds were fitted on the flat faces of slabs, so a section gets those of its flat faces. Its
corners reach a higher F and may go where the faces stay, but they are a much smaller loss. Its
faces are as narrow as a small specimen's, and take the same term for that.
"""

from dataclasses import dataclass
from math import exp, inf, log, sqrt, tanh
from statistics import NormalDist

from spall_fenics.case.cautions import distances, is_heated
from spall_fenics.case.corners import heated_corners
from spall_fenics.case.schema import Case
from spall_fenics.spalling.base import Scatter

OFFSET = 5.0  # mm
FULL_WIDTH = 1200.0
"""mm. The cold rim and the free edges of a narrower specimen relieve it. A slab has no relief."""
_NARROWEST = 400.0  # mm, among the tests. A narrower section gets no more relief than they had.
_USUAL_DEPTH = 3.3  # of the logarithm: the model's answer for a typical test
_HIGHEST_LOAD = 0.5  # of the strength, over both directions: the highest among the tests
_PER_DISTANCE, _IN_A_SECTION = 2.0, 0.25
"""The widening outside the tests. No data can fix these two: they are chosen."""
_HALVINGS = 40  # of an interval of depths, to far below a micrometre
PERCENTILES = (10, 50, 90, 95)


@dataclass(frozen=True)
class ModelRun:
    """What the odds take from the spalling model's own run, carried on past any collapse."""

    peak_failure: float
    mean_depth_mm: float
    face_failure: float | None = None
    """In a section, the peak of F away from its corners."""
    force_kN: float = 0.0
    """The greatest compression of a whole member."""


@dataclass(frozen=True)
class LogDepth:
    mean: float
    deviation: float


@dataclass(frozen=True)
class Corners:
    """A corner that is cut off to a depth d at its tip loses the area d²."""

    probability: float
    """That they spall, with the flat faces or without them."""
    face_mm: float
    """The length of heated face to each corner, over which its loss is averaged."""


@dataclass(frozen=True)
class OddsFigures:
    """As in summary.json. The first releases stored no more than the first two."""

    spalling_probability: float
    depth_range_mm: tuple[float, float]
    depth_if_spalled_mm: dict[str, float] | None = None
    log_depth: LogDepth | None = None
    corners: Corners | None = None
    pass_probability: float | None = None
    """Of the odds before and after the user's tests."""


def widening(case: Case) -> float:
    """1 within the range of the model's tests, and more with the distance from it."""
    of_shape = 0.0 if case.role.is_strip else _IN_A_SECTION
    return 1.0 + _PER_DISTANCE * sum(distances(case).values()) + of_shape


def load_level(case: Case, force_kN: float = 0.0) -> float:
    """The sum of the two loads along the face, over the strength. A whole member's is the
    `force_kN` of its run, and in a ring at least the hoop force of its ground."""
    if (ring := case.member) and ring.radius_m:
        force_kN = max(force_kN, ring.radius_m * max(ring.load, ring.horizontal_kPa or 0.0))
    stress = max(case.force, 1e3 * force_kN) / case.area + 1e6 * case.mechanics.transverse_load_MPa
    return float(stress / case.least_strength)


def width_mm(case: Case) -> float:
    """The shorter side of its heated face: a specimen's, or the longer side of a section."""
    if case.role.is_strip:
        return min(case.geometry.specimen_width_mm or inf, FULL_WIDTH)
    return min(max(case.geometry.sides_mm[1], _NARROWEST), FULL_WIDTH)


def predictors(case: Case, model_depth_mm: float, force_kN: float = 0.0) -> tuple[float, ...]:
    """What `Scatter.centre` multiplies: 1, the model's departure from the usual, the specimen's
    narrowness, and the load."""
    departure = log(model_depth_mm + OFFSET) - _USUAL_DEPTH
    narrowness = log(width_mm(case) / FULL_WIDTH)
    return 1.0, departure, narrowness, min(load_level(case, force_kN), _HIGHEST_LOAD)


@dataclass(frozen=True)
class Odds:
    """Either the faces do not spall, or ln(depth + OFFSET) is normal, cut off at no depth."""

    probability: float
    spread: NormalDist
    thickness: float
    corners: Corners | None = None

    def _deeper(self, depth_mm: float) -> float:
        """The share of those that spall that go deeper than this."""
        deeper, any_depth = (1.0 - self.spread.cdf(log(d + OFFSET)) for d in (depth_mm, 0.0))
        return deeper / any_depth

    def within(self, depth_mm: float) -> float:
        """The chance that the mean depth is at most this."""
        beyond = self.probability * self._deeper(depth_mm)
        if corners := self.corners:
            corners_alone = max(corners.probability - self.probability, 0.0)
            beyond += corners_alone * self._deeper(sqrt(depth_mm * corners.face_mm))
        return 1.0 - beyond

    def depth_if_spalled(self, share: float) -> float:
        """The depth that this share of those whose faces spall stay within."""
        beyond = (1.0 - share) * (1.0 - self.spread.cdf(log(OFFSET)))
        return min(exp(self.spread.inv_cdf(1.0 - beyond)) - OFFSET, self.thickness)

    def depth(self, share: float) -> float:
        """The same for all specimens: the inverse of `within`."""
        if share <= self.within(0.0):
            return 0.0
        low, high = 0.0, self.depth_if_spalled(share)
        for _ in range(_HALVINGS):
            middle = 0.5 * (low + high)
            low, high = (middle, high) if self.within(middle) < share else (low, middle)
        return high

    def figures(self) -> OddsFigures:
        """From which `stored_odds` makes them again."""
        return OddsFigures(
            self.probability,
            (self.depth(0.1), self.depth(0.9)),
            {str(p): self.depth_if_spalled(p / 100) for p in PERCENTILES},
            LogDepth(self.spread.mean, self.spread.stdev),
            self.corners,
        )


def stored_odds(case: Case, figures: OddsFigures | None) -> Odds | None:
    if not (figures and figures.log_depth):
        return None
    spread = NormalDist(figures.log_depth.mean, figures.log_depth.deviation)
    thickness = case.geometry.thickness_mm or inf
    return Odds(figures.spalling_probability, spread, thickness, figures.corners)


def _centre(case: Case, run: ModelRun, scatter: Scatter) -> float:
    terms = predictors(case, run.mean_depth_mm, run.force_kN)
    centre = sum(weight * term for weight, term in zip(scatter.centre, terms, strict=True))
    if case.role.is_strip:
        return centre
    # A section's own run knows its width, so its narrowness may not take it below that run.
    return max(centre, log(run.mean_depth_mm + OFFSET))


def odds_of(case: Case, run: ModelRun, scatter: Scatter | None = None) -> Odds | None:
    """None for a model whose errors have not been measured."""
    scatter = scatter or case.spalling_model.scatter
    if not (scatter and case.has_odds):
        return None
    wider = widening(case)

    def chance(failure: float) -> float:
        """Logistic in ln F."""
        if failure <= 0.0 or not is_heated(case):
            return 0.0
        logit = log(failure / scatter.even) / (scatter.width * wider)
        return 0.5 * (1.0 + tanh(0.5 * logit))

    spread = NormalDist(_centre(case, run, scatter), scatter.depth * sqrt(wider))
    if run.face_failure is None or not (count := len(heated_corners(case))):
        return Odds(chance(run.peak_failure), spread, case.geometry.thickness_mm or inf)
    face_mm = 1e3 * case.geometry.lines(case.heated).length / count
    return Odds(chance(run.face_failure), spread, inf, Corners(chance(run.peak_failure), face_mm))
