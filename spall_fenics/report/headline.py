"""The one sentence that a reader may stop at. It carries every reason to doubt it."""

from math import inf
from typing import Any

from spall_fenics.case.cautions import FAR, distances, is_heated
from spall_fenics.results.result import Record
from spall_fenics.results.summary import is_converged
from spall_fenics.verdict.rating import ROUNDING, standard_fire
from spall_fenics.verdict.statement import statement

SURE = 0.9
"""A pass, or a "no", with a lower probability is shown as doubtful."""


def millimetres(depth: float) -> str:
    return "under 1 mm" if 0.0 < depth < 0.95 else f"{depth:.0f} mm"


def _doubts_of_spalling(result: Record) -> list[str]:
    s, case, found = result.summary, result.case, []
    if case.predicts_spalling and s["peak_failure"] is not None:
        if s["spalling_onset_min"] is None and s["peak_failure"] > case.spalling_model.near_miss:
            found.append("It comes close to spalling.")
        if max(distances(case).values(), default=0.0) > FAR:
            found.append("The case is far outside the range that the model was fitted on.")
    if not is_converged(s):
        finer = s["convergence"]["spalling_depth_mm"]["finer"]
        gives = f"loses {millimetres(finer)}" if finer or s["spalling_depth_mm"] else "differs"
        found.append(f"The answer is not converged: a finer run {gives}.")
    return found


def _doubts_of_less_load(result: Record) -> list[str]:
    if not (lighter := result.summary.get("under_own_weight")):
        return []
    under = (
        f"Under its own weight alone, {lighter['load_kN_m']:.3g} kN/m{'²' * result.case.is_wall}"
    )
    if lighter["status"] == "failed":
        return [f"{under}, the run gave no answer."]
    asked = result.case.required_minutes.get("R", inf)
    failure, relied_on = lighter["failure"], min(asked, result.summary["rating"]["R"]["minutes"])
    if not failure or failure["minutes"] >= relied_on - ROUNDING:
        return []
    how = ", ".join(filter(None, [failure["manner"], failure["place"]]))
    return [f"{under}, it fails at {failure['minutes']:.0f} min ({how}): lengthen the top bars."]


def is_from_earlier_mechanics(summary: dict[str, Any]) -> bool:
    return "has_cooled" not in summary or "earlier_mechanics_min" in summary


def doubts(result: Record) -> list[str]:
    s, case, found = result.summary, result.case, _doubts_of_spalling(result)
    found += _doubts_of_less_load(result)
    if not all(layer["within_range"] for layer in s.get("layers", ())):
        found.append("A layer is hotter than its properties are known for.")
    if s.get("still_weakening") and not standard_fire(case):
        found.append("It is still weakening as the run ends.")
    if (s.get("rating") or s.get("criteria")) and is_from_earlier_mechanics(s):
        found.append("This verdict rests on rules that have since been corrected: run it again.")
    if s["steel_critical_min"] is not None and not ("rating" in s or "steel_C" in case.limits):
        limit = case.output.critical_temperature_C
        found.append(f"The steel passes {limit:g} °C at {s['steel_critical_min']:.0f} min.")
    return found


def per_cent(chance: float) -> str:
    """No fit to a hundred tests can tell more than 99 in 100."""
    return f"{min(max(100.0 * chance, 1.0), 99.0):.0f} %"


def _with_odds(result: Record) -> str:
    s = result.summary
    chance, depths = s["spalling_probability"], s.get("depth_if_spalled_mm")
    lead = "Likely to spall" if chance >= 0.65 else "May spall"
    if chance < 0.35 and (s["spalling_onset_min"] is None or "own_tests" in s):
        sure = s["status"] in ("completed", "collapsed") and not _doubts_of_spalling(result)
        lead = "Unlikely to spall" if sure else "Spalling is not ruled out"
    lead += f" ({per_cent(chance)})"
    if not depths:  # stored before depths were given apart from the chance
        low, high = s["depth_range_mm"]
        return f"{lead}: {millimetres(s['spalling_depth_mm'])}, {low:.0f} to {high:.0f}."
    is_going = s["spalling_onset_min"] and not s["spalling_end_min"] and s["status"] == "completed"
    going = f" It is still spalling at {s['end_time_min']:.4g} min." * bool(is_going)
    depth = f"about {depths['50']:.0f} mm, and 9 in 10 lose under {depths['90']:.0f} mm"
    return f"{lead}: if it does, {depth}.{going}"


def _spalling(result: Record) -> str:
    s, case = result.summary, result.case
    end, onset = f"{s['end_time_min']:.4g} min", s["spalling_onset_min"]
    if s.get("spalling_probability"):
        return _with_odds(result)
    if onset is not None:
        depth = millimetres(s["spalling_depth_mm"])
        return f"Spalls from {onset:.1f} min, to a depth of {depth} at {end}."
    if s["peak_failure"] is None or not case.predicts_spalling:
        would = " By the paper's criterion this concrete would spall."
        return f"Spalling was not computed in these {end}." + would * ((s["peak_failure"] or 0) > 1)
    if not is_heated(case):
        return "Nothing is heated, so this run says nothing about spalling."
    reached = f"the concrete reaches {s['peak_failure']:.0%} of what spalls it"
    if doubts(result) or s["status"] != "completed":
        return f"Spalling is not ruled out: in {end} {reached}."
    return f"No spalling in {end}: {reached}."


def verdict(result: Record) -> str:
    case, end = result.case, f"{result.summary['end_time_min']:.0f} min"
    through = "The wall has spalled through" if case.is_wall else "The section has split or gone"
    ending = {
        "completed": "",
        "consumed": f"{through} at {end} (consumed).",
        "collapsed": f"At {end} it can no longer carry its load (collapsed).",
        "interrupted": f"The run was interrupted before its {case.time.duration_min:g} min.",
        "failed": f"The run failed before its {case.time.duration_min:g} min.",
    }[result.summary["status"]]
    return " ".join(
        filter(None, [statement(case, result.summary), _spalling(result), ending, *doubts(result)])
    )


def tone(result: Record) -> str:
    """The headline's colour: "good", "doubt", "bad", or none."""
    s = result.summary
    if s.get("passed") is not None and s["status"] != "failed":
        hot = s["steel_critical_min"] is not None and "steel_C" not in result.case.limits
        chance = s["pass_probability"]
        unsure = (
            doubts(result) or hot or (result.case.has_odds if chance is None else chance < SURE)
        )
        return "bad" if not s["passed"] else "doubt" if unsure else "good"
    ended = s["status"] in ("collapsed", "consumed", "failed")
    if ended or s["spalling_onset_min"] is not None or s["steel_critical_min"] is not None:
        return "bad"
    if s.get("criteria") or (s.get("spalling_probability") or 0.0) > 1.0 - SURE:
        return "doubt"
    if doubts(result) or not is_heated(result.case) or s["insulation_failure_min"] is not None:
        return "doubt"
    judged = result.case.predicts_spalling and s["peak_failure"] is not None
    return "good" if judged and s["status"] == "completed" else ""
