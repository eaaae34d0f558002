"""A run with a given loss, as a trial of the search for the allowance."""

from math import inf

from spall_fenics.case.schema import Case
from spall_fenics.results.answer import Answer
from spall_fenics.verdict.allowance import Trial
from spall_fenics.verdict.check import all_met, of_analysis

_JUST_FAILED = -0.01  # the margin of a limit that is passed as the run ends


def trial_of(case: Case, run: Answer, depth_mm: float, load_case: str) -> Trial:
    """A limit on the depth itself is left to the search."""
    holds = all_met(
        check for check in of_analysis(run.checks) if check.criterion != "spalling_depth_mm"
    )
    failures, margins = [run.end_time_min] if run.is_gone else [], []
    for name, criterion in run.criteria.items():
        if name == "spalling_depth_mm" or criterion.margin is None:
            continue
        if name in case.required_minutes:
            if (reached := (run.rating or {})[name]).failed:
                failures.append(reached.minutes)
                margins.append(criterion.margin / criterion.limit)
        elif (minutes := criterion.failed_at_min) is not None:
            failures.append(minutes)
            margins.append(min(minutes / case.time.duration_min - 1.0, _JUST_FAILED))
        elif criterion.met:
            margins.append(criterion.margin / criterion.limit)
    margin = min(margins, default=inf)
    if (margin >= 0.0) != holds:
        margin = inf if holds else -inf
    minutes = min(failures, default=run.end_time_min)
    return Trial(depth_mm, holds, minutes, bool(failures), load_case, margin)
