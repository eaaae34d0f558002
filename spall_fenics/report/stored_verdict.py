"""Releases up to 0.3 stored only `passed`. Their verdicts are shown as they were."""

from collections.abc import Mapping
from typing import Any

from spall_fenics.case.schema import Case
from spall_fenics.results.answer import Answer
from spall_fenics.verdict.decision import Verdict
from spall_fenics.verdict.rating import rating_label, standard_fire
from spall_fenics.verdict.wording import asked_for, in_a_hundred, members

_AS_STORED = {True: Verdict.PASS, False: Verdict.FAIL, None: Verdict.UNDECIDED}


def shown_verdict(answer: Answer) -> Verdict:
    return answer.verdict or _AS_STORED[answer.passed]


def verdict_in(row: Mapping[str, Any]) -> Verdict:
    """Of a summary or a study's row. In a schedule of those releases, `verdict` is a sentence."""
    if row.get("verdict") in list(Verdict):
        return Verdict(row["verdict"])
    return _AS_STORED[row.get("passed")]


def _condition(case: Case, answer: Answer) -> str:
    chance = answer.pass_probability
    if not answer.allowance:
        if chance is not None:  # from a release that knew only a bound
            return f", with a probability of at least {in_a_hundred(chance)} %."
        if answer.spalling_depth_mm:
            return " if it spalls no more than in this run."
        return " if it does not spall."
    depth = answer.allowance.depth_mm
    text = f" if it loses at most {depth:g} mm." if depth else " only if it does not spall."
    if chance is None:
        return text
    return (
        f"{text} {in_a_hundred(chance)} in 100 such {members(case)} {'do' if depth else 'do not'}."
    )


def stored_statement(case: Case, answer: Answer) -> str:
    if not answer.criteria:
        has_class = answer.rating and standard_fire(case)
        return f"Reaches {rating_label(answer.rating or {})}." if has_class else ""
    name = asked_for(case)
    if answer.passed is None:
        return f"Undecided on {name}."
    if answer.passed:
        return f"Passes {name}{_condition(case, answer)}"
    times = [c.failed_at_min for c in answer.criteria.values() if c.failed_at_min is not None]
    if not (times or answer.is_gone):
        return f"Fails {name} at its confidence. It holds{_condition(case, answer)}"
    text = f"Fails {name} at {min(times, default=answer.end_time_min):.0f} min."
    if answer.allowance and answer.allowance.depth_mm is not None:
        return f"{text} It would hold{_condition(case, answer)}"
    return text
