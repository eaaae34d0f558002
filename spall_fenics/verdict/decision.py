"""The verdict. `decide` is the only place that works one out; all else shows it.

Two questions are answered apart, in this order. Does the member meet its criteria without
spalling, which is what a code asks? And how likely is it to lose more than its allowance?
"""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from spall_fenics.verdict.check import Check, State, first_failure, of_analysis

SURE, EVEN = 0.9, 0.5
"""The chances of passing at which the verdict changes, unless a confidence is given."""


class Verdict(StrEnum):
    PASS = "pass"
    AT_RISK = "at risk"
    FAIL = "fail"
    UNDECIDED = "undecided"


class Ground(Enum):
    """What a verdict rests on."""

    NOTHING_ASKED = auto()
    CHECK_FAILED = auto()
    NOT_COMPUTED = auto()
    CHANCE = auto()
    OWN_RUN_FAILED = auto()
    CHECKS_MET = auto()


@dataclass(frozen=True)
class Assessment:
    """All that is known of a member, under every load case."""

    checks: tuple[Check, ...]
    is_by_own_run: bool = False
    """Its spalling model has no odds, so it is judged with what that model loses."""
    chance: float | None = None
    """That it stays within its allowance. None if that was not worked out."""
    confidence: float | None = None
    is_exempt: bool = False
    """EN 1992-1-2 asks for no assessment of its spalling."""
    not_computed: tuple[str, ...] = ()
    """Sentences on what was asked for, or is needed, and is missing."""
    cut_short: str = ""
    """Where the work was stopped, or the solver failed, if so."""

    @property
    def deciding(self) -> list[Check]:
        """Those that it must meet, whatever the odds."""
        checks = of_analysis(self.checks)
        return checks if self.is_by_own_run else [c for c in checks if not c.with_spalling]


@dataclass(frozen=True)
class Decision:
    verdict: Verdict
    ground: Ground
    failed: Check | None = None
    """The check that failed first."""


def chances_asked(confidence: float | None, is_exempt: bool) -> tuple[float, ...]:
    """Those at which the verdict changes. The first is what a pass needs."""
    if confidence is not None:
        return (confidence,)
    return (EVEN,) if is_exempt else (SURE, EVEN)


def _by_chance(assessment: Assessment) -> Verdict:
    """Of a member that meets its criteria without spalling."""
    chance, is_exempt = assessment.chance, assessment.is_exempt
    if assessment.confidence is not None:
        if chance is None:
            return Verdict.UNDECIDED
        return Verdict.PASS if chance >= assessment.confidence else Verdict.FAIL
    if chance is not None and chance >= SURE:
        return Verdict.PASS
    if chance is None or chance >= EVEN:
        return Verdict.PASS if is_exempt else Verdict.AT_RISK
    return Verdict.AT_RISK if is_exempt else Verdict.FAIL


def decide(assessment: Assessment) -> Decision:
    if not (assessment.checks or assessment.cut_short):
        return Decision(Verdict.UNDECIDED, Ground.NOTHING_ASKED)
    deciding = assessment.deciding
    if failed := first_failure(deciding):
        return Decision(Verdict.FAIL, Ground.CHECK_FAILED, failed)

    by_chance = Verdict.PASS if assessment.is_by_own_run else _by_chance(assessment)
    own_failure = first_failure(of_analysis(assessment.checks))
    if by_chance is Verdict.FAIL:
        return Decision(Verdict.FAIL, Ground.CHANCE, own_failure)

    is_shown = bool(deciding) and all(check.state is State.MET for check in deciding)
    is_whole = not (assessment.not_computed or assessment.cut_short)
    if not (is_shown and is_whole) or by_chance is Verdict.UNDECIDED:
        return Decision(Verdict.UNDECIDED, Ground.NOT_COMPUTED, own_failure)
    if by_chance is Verdict.AT_RISK:
        return Decision(Verdict.AT_RISK, Ground.CHANCE, own_failure)
    if own_failure:
        return Decision(Verdict.AT_RISK, Ground.OWN_RUN_FAILED, own_failure)
    return Decision(Verdict.PASS, Ground.CHECKS_MET)
