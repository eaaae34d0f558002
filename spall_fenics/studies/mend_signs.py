"""What one run shows of whether more of a remedy can still help."""

from spall_fenics.case.schema import Case
from spall_fenics.judgement import chances_asked_of
from spall_fenics.methods.analysis import follows_from_R
from spall_fenics.results.answer import Answer
from spall_fenics.verdict.check import Check, State, first_failure, of_analysis
from spall_fenics.verdict.decision import SURE
from spall_fenics.verdict.odds import stored_odds

_CLEARLY_SOONER = 0.95  # of the time of a failure: beyond the scatter that the steps give


def failures_without_spalling(answer: Answer) -> list[Check]:
    checks = of_analysis(answer.checks)
    return [check for check in checks if check.state is State.NOT_MET and not check.with_spalling]


def has_no_spalling(case: Case, answer: Answer) -> bool:
    """In its own run, and by its odds in 9 of 10 such members, or as many as a pass asks."""
    if not answer.is_finished or answer.spalling_depth_mm:
        return False
    odds = stored_odds(case, answer.odds)
    return not odds or odds.within(0.0) >= max(SURE, chances_asked_of(case)[0])


def failure_beyond_cover(answer: Answer) -> Check | None:
    """The temperatures of the concrete's faces do not depend on where its bars lie."""
    failed = failures_without_spalling(answer)
    of_a_face = (check for check in failed if check.criterion in ("surface_C", "I"))
    # The loss of R ends these criteria too, and cover may put that off.
    return first_failure(check for check in of_a_face if not follows_from_R(check))


def is_past_its_best(less_cover: Answer, more_cover: Answer) -> bool:
    """Whether the lever arm that was lost has cost more time than the cooler steel has won."""
    before, after = (first_failure(failures_without_spalling(a)) for a in (less_cover, more_cover))
    if not (before and after):
        return False
    return (after.time_min or 0.0) < _CLEARLY_SOONER * (before.time_min or 0.0)
