"""An answer gets its verdict: what its runs have shown is gathered, decided on, and worded."""

from dataclasses import replace

from spall_fenics.case.schema import Case
from spall_fenics.methods.cold import COLD
from spall_fenics.results.answer import Answer
from spall_fenics.verdict.check import ANALYSIS, Check, State
from spall_fenics.verdict.criteria import beyond_this_fire, has_criteria
from spall_fenics.verdict.decision import Assessment, Verdict, chances_asked, decide
from spall_fenics.verdict.exemption import why_spalling_is_assessed
from spall_fenics.verdict.wording import Statement, rests_on_a_template, sentence

THE_FIRE = "the fire"
"""The first stage in which a run can be stopped."""


def is_judged_by_its_own_run(case: Case) -> bool:
    """Whether it has a model of spalling, and that model has no odds."""
    return (case.predicts_spalling or bool(case.spalling_model.schedule())) and not case.has_odds


def needs_its_allowance(case: Case) -> bool:
    """Whether its verdict rests on the chance of staying within that."""
    return has_criteria(case) and case.has_odds


def chances_asked_of(case: Case) -> tuple[float, ...]:
    """Those at which its verdict changes. The first is what a pass needs."""
    confidence = case.criteria.confidence if case.criteria else None
    return chances_asked(confidence, is_exempt=not why_spalling_is_assessed(case))


def _cut_short(case: Case, answer: Answer) -> str:
    reached = f"{answer.end_time_min:.4g} of its {case.time.duration_min:g} min"
    if answer.end_time_min > case.time.duration_min:
        reached = f"{answer.end_time_min:.4g} min, as it cooled"
    if answer.status == "failed":
        return f"The solver failed in {answer.stopped_in or f'the fire, at {reached}'}."
    if answer.stopped_in == THE_FIRE:
        return f"The run was interrupted at {reached}. Resume it."
    if answer.stopped_in:
        return f"The fire was run to its end, but {answer.stopped_in} was interrupted. Resume it."
    return ""


def _passed(answer: Answer, verdict: Verdict) -> bool | None:
    """Whether the model's own run has met every criterion. It never says more than the verdict."""
    passes = [criterion.passed for criterion in answer.criteria.values()]
    if passes and (False in passes or verdict is Verdict.FAIL):
        return False
    if passes and answer.is_gone and any(c.met is None for c in answer.criteria.values()):
        return None if verdict is Verdict.UNDECIDED else False
    return None if verdict is Verdict.UNDECIDED else True


def _of_the_cold_design(answer: Answer) -> list[str]:
    """It is no part of the verdict, but nobody should read that without it."""
    failed = (c for c in answer.checks if c.method == COLD and c.state is State.NOT_MET)
    used = (f"{check.utilisation:.2f}" if check.utilisation else "far above 1" for check in failed)
    return [f"Beware: its cold design fails, with a utilisation of {one}." for one in used]


def _of_a_layer_that_comes_off(case: Case, answer: Answer) -> str:
    if has_criteria(case) and answer.buried_failure and why_spalling_is_assessed(case):
        return "It spalls behind a joint, and the loss of all that lies over that is not computed."
    return ""


def judged(case: Case, answer: Answer) -> Answer:
    gaps = rests_on_a_template(case), _of_a_layer_that_comes_off(case, answer)
    assessment = Assessment(
        answer.checks,
        is_by_own_run=is_judged_by_its_own_run(case),
        chance=answer.pass_probability,
        confidence=case.criteria.confidence if case.criteria else None,
        is_exempt=not why_spalling_is_assessed(case),
        not_computed=(*filter(None, gaps), *beyond_this_fire(case)),
        cut_short=_cut_short(case, answer),
    )
    decision = decide(assessment)
    words = Statement(case, assessment, decision, answer.allowance, answer.lost_mm, answer.rating)
    verdict = decision.verdict
    statement = " ".join([str(words), *_of_the_cold_design(answer)])
    return replace(answer, verdict=verdict, statement=statement, passed=_passed(answer, verdict))


def not_run(status: str, reason: str) -> Answer:
    """Of a case in a study that gave no figures. One that is "overloaded" falls before the fire."""
    is_overloaded = status == "overloaded"
    state = State.NOT_MET if is_overloaded else State.NOT_SHOWN
    check = Check("R", "Before the fire", ANALYSIS, state, time_min=0.0, reason=reason)
    verdict = decide(Assessment((check,))).verdict
    return Answer(
        status,
        verdict=verdict,
        statement=f"{sentence(verdict)} {reason}",
        passed=False if is_overloaded else None,
        warnings=(reason,),
    )
