"""The first line, at which a reader may stop: the verdict, the spalling, and any doubt of them."""

from collections.abc import Iterator

from spall_fenics.case.cautions import FAR, distances, is_heated
from spall_fenics.case.contents import OWN_CRITERION
from spall_fenics.report.solid_notes import first_line
from spall_fenics.report.stored_verdict import shown_verdict, stored_statement
from spall_fenics.results.answer import Answer
from spall_fenics.results.comparison import is_converged
from spall_fenics.results.result import Record
from spall_fenics.verdict.check import State, of_analysis
from spall_fenics.verdict.decision import SURE, Verdict
from spall_fenics.verdict.odds import OddsFigures
from spall_fenics.verdict.rating import standard_fire
from spall_fenics.verdict.wording import millimetres

TONES = {
    Verdict.PASS: "good",
    Verdict.AT_RISK: "doubt",
    Verdict.UNDECIDED: "doubt",
    Verdict.FAIL: "bad",
}
_LIKELY, _UNLIKELY = 0.65, 0.35  # chances of spalling


def per_cent(chance: float) -> str:
    """No fit to a hundred tests can tell more than 99 in 100."""
    return f"{min(max(100.0 * chance, 1.0), 99.0):.0f} %"


def depth_lost(answer: Answer) -> str:
    """A section's is the mean over its heated faces, with the deepest place beside it."""
    mean, deepest = millimetres(answer.lost_mm), millimetres(answer.spalling_depth_mm)
    if mean == deepest:
        return mean
    place = "at the corners" if answer.peak_face_failure is not None else "at its deepest"
    return f"{mean} on average ({deepest} {place})"


def _doubts_of_spalling(result: Record) -> Iterator[str]:
    answer, case = result.answer, result.case
    if case.predicts_spalling and answer.peak_failure is not None:
        is_near = answer.peak_failure > case.spalling_model.near_miss
        if is_near and answer.spalling_onset_min is None:
            has_odds = answer.odds and answer.odds.spalling_probability
            subject = "The model's own run" if has_odds else "It"
            yield f"{subject} comes close to spalling."
        if max(distances(case).values(), default=0.0) > FAR:
            yield "The case is far outside the range that the model was fitted on."
    if buried := answer.buried_failure:
        outer = millimetres(buried.depth_mm)
        yield f"It fails behind a joint, so the outer {outer} may come off in one piece."
    if answer.convergence and not (is_converged(answer) or answer.stopped_in):
        depth = answer.convergence.figures.get("spalling_depth_mm")
        finer = (depth.finer or 0.0) if depth else 0.0
        gives = f"loses {millimetres(finer)}" if finer or answer.spalling_depth_mm else "differs"
        yield f"The answer is not converged: a finer run {gives}."


def _is_judged(result: Record) -> bool:
    """A run with no criteria and no member to rate is a researcher's, and shows no verdict."""
    answer = result.answer
    return bool(answer.criteria or (answer.rating and is_heated(result.case)))


def doubts(result: Record) -> list[str]:
    answer, case, found = result.answer, result.case, list(_doubts_of_spalling(result))
    if not all(layer.within_range for layer in answer.layers or ()):
        found.append("A layer is hotter than its properties are known for.")
    if answer.still_weakening and not standard_fire(case):
        found.append("It is still weakening as the run ends.")
    is_earlier = answer.verdict is None or answer.earlier_mechanics_min is not None
    if _is_judged(result) and is_earlier:
        found.append("This verdict rests on rules that have since been corrected: run it again.")
    is_steel_judged = answer.rating is not None or "steel_C" in case.limits
    if answer.steel_critical_min is not None and not is_steel_judged:
        limit = case.output.critical_temperature_C
        found.append(f"The steel passes {limit:g} °C at {answer.steel_critical_min:.0f} min.")
    return found


def _likelihood(result: Record, odds: OddsFigures) -> str:
    answer, chance = result.answer, odds.spalling_probability
    faces_stay = answer.spalling_onset_min is None or odds.corners or answer.own_tests
    if chance >= _LIKELY:
        return "likely to spall"
    if chance >= _UNLIKELY or not faces_stay:
        return "may spall"
    if answer.status in ("completed", "collapsed") and not any(_doubts_of_spalling(result)):
        return "unlikely to spall"
    return "spalling is not ruled out"


def _with_odds(result: Record, odds: OddsFigures) -> str:
    answer, depths = result.answer, odds.depth_if_spalled_mm
    lead = _likelihood(result, odds).capitalize()
    if odds.corners:
        lead += " over its faces"
    lead += f" ({per_cent(odds.spalling_probability)})"
    if not depths:  # stored before depths were given apart from the chance
        low, high = odds.depth_range_mm
        return f"{lead}: {millimetres(answer.spalling_depth_mm)}, {low:.0f} to {high:.0f}."
    median, high = depths["50"], depths["90"]
    text = f"{lead}: if it does, about {median:.0f} mm, and 9 in 10 lose under {high:.0f} mm."
    if answer.spalling_onset_min and not answer.spalling_end_min and answer.status == "completed":
        text += f" It is still spalling at {answer.end_time_min:.4g} min."
    return text


def _spalling(result: Record) -> str:
    answer, case = result.answer, result.case
    end, onset = f"{answer.end_time_min:.4g} min", answer.spalling_onset_min
    if answer.odds and answer.odds.spalling_probability:
        return _with_odds(result, answer.odds)
    if answer.solid and case.predicts_spalling and answer.peak_failure is not None:
        return first_line(result, answer.solid)
    if onset is not None:
        if case.spalling_model.schedule() and answer.spalling_end_min:
            end = f"{answer.spalling_end_min:.3g} min"
        return f"Spalls from {onset:.1f} min, to a depth of {depth_lost(answer)} at {end}."
    if answer.peak_failure is None or not case.predicts_spalling:
        text = f"Spalling was not computed in these {end}."
        if (answer.peak_failure or 0.0) > 1.0:
            is_own = "criterion" in case.own_laws or OWN_CRITERION in case._notes
            whose = "your" if is_own else "the paper's"
            text += f" By {whose} criterion this concrete would spall."
        return text
    if not is_heated(case):
        return "Nothing is heated, so this run says nothing about spalling."
    reached = f"the concrete reaches {answer.peak_failure:.0%} of what spalls it"
    if doubts(result) or answer.status != "completed":
        return f"Spalling is not ruled out: in {end} {reached}."
    return f"No spalling in {end}: {reached}."


def _ending(result: Record) -> str:
    """What the verdict's own words do not say already."""
    answer, case, end = result.answer, result.case, f"{result.answer.end_time_min:.0f} min"
    if answer.status == "consumed":
        through = (
            "The wall has spalled through" if case.is_wall else "The section has split or gone"
        )
        return f"{through} at {end} (consumed)."
    is_told = any(check.state is State.NOT_MET for check in of_analysis(answer.checks))
    if answer.status == "collapsed" and not is_told:
        return f"At {end} it can no longer carry its load (collapsed)."
    if answer.is_finished or (answer.verdict and _is_judged(result)):
        return ""
    ended = "was interrupted" if answer.status == "interrupted" else "failed"
    if answer.stopped_in and answer.end_time_min >= case.time.duration_min:
        return f"The fire was run to its end, but {answer.stopped_in} {ended}."
    return f"The run {ended} before its {case.time.duration_min:g} min."


def statement(result: Record) -> str:
    if not _is_judged(result):
        return ""
    return result.answer.statement or stored_statement(result.case, result.answer)


def verdict(result: Record) -> str:
    parts = [statement(result), _spalling(result), _ending(result), *doubts(result)]
    return " ".join(filter(None, parts))


def tone(result: Record) -> str:
    """The first line's colour: "good", "doubt", "bad", or none."""
    answer = result.answer
    if _is_judged(result):
        is_doubted = shown_verdict(answer) is Verdict.PASS and answer.verdict is None
        return "doubt" if is_doubted else TONES[shown_verdict(answer)]
    has_ended = answer.is_gone or answer.status == "failed"
    if has_ended or answer.spalling_onset_min is not None or answer.steel_critical_min is not None:
        return "bad"
    may_spall = answer.odds and answer.odds.spalling_probability > 1.0 - SURE
    is_warm = answer.insulation_failure_min is not None
    if may_spall or is_warm or doubts(result) or not is_heated(result.case):
        return "doubt"
    is_computed = (
        result.case.predicts_spalling and answer.peak_failure is not None and not answer.solid
    )
    return "good" if is_computed and answer.status == "completed" else ""
