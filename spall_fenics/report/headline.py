"""The one sentence that a reader may stop at. It carries every reason to doubt it."""

from spall_fenics.case.cautions import FAR, distances, is_heated
from spall_fenics.results.result import Result
from spall_fenics.results.summary import is_converged


def millimetres(depth: float) -> str:
    return "under 1 mm" if 0.0 < depth < 0.95 else f"{depth:.0f} mm"


def doubts(result: Result) -> list[str]:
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
    if s["steel_critical_min"] is not None:
        limit = case.output.critical_temperature_C
        found.append(f"The steel passes {limit:g} °C at {s['steel_critical_min']:.0f} min.")
    return found


def _spalling(result: Result) -> str:
    s, case = result.summary, result.case
    end, onset = f"{s['end_time_min']:.4g} min", s["spalling_onset_min"]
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


def verdict(result: Result) -> str:
    case = result.case
    through = "The wall has spalled through" if case.is_wall else "The section has split or gone"
    ending = {
        "completed": "",
        "consumed": f"{through} (consumed).",
        "collapsed": "It can then no longer carry its load (collapsed).",
        "interrupted": f"The run was interrupted before its {case.time.duration_min:g} min.",
        "failed": f"The run failed before its {case.time.duration_min:g} min.",
    }[result.summary["status"]]
    return " ".join(filter(None, [_spalling(result), ending, *doubts(result)]))


def tone(result: Result) -> str:
    """The headline's colour: "good", "doubt", "bad", or none."""
    s = result.summary
    ended = s["status"] in ("collapsed", "consumed", "failed")
    if ended or s["spalling_onset_min"] is not None or s["steel_critical_min"] is not None:
        return "bad"
    if doubts(result) or not is_heated(result.case) or s["insulation_failure_min"] is not None:
        return "doubt"
    judged = result.case.predicts_spalling and s["peak_failure"] is not None
    return "good" if judged and s["status"] == "completed" else ""
