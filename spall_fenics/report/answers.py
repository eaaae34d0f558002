"""A summary in words, for the terminal and the report alike."""

from collections.abc import Iterator
from typing import Any

from spall_fenics.case.cautions import is_heated
from spall_fenics.case.schema import Case
from spall_fenics.report.headline import millimetres, per_cent
from spall_fenics.results.result import Record
from spall_fenics.verdict.odds import PERCENTILES
from spall_fenics.verdict.rating import rating_label
from spall_fenics.verdict.statement import CRITERIA, in_a_hundred

_FIGURES = {
    "spalling_depth_mm": ("depth", "mm"),
    "spalling_onset_min": ("onset", "min"),
    "peak_pressure_MPa": ("peak pressure", "MPa"),
    "spalled_area_mm2": ("area lost", "mm²"),
    "isotherm_500C_depth_mm": ("500 °C depth", "mm"),
}


def _when(minutes: float | None, what: str, result: Record) -> str:
    if minutes is None:
        return f"not {what} by {result.summary['end_time_min']:.4g} min"
    return f"{what} at {minutes:.1f} min"


def _insulation(result: Record) -> str:
    limit = "140 K warmer on average, or 180 K at any point"
    if (minutes := result.summary["insulation_failure_min"]) is None:
        return f"insulation holds for the {result.summary['end_time_min']:.4g} min"
    return f"insulation fails at {minutes:.1f} min ({limit})"


def _cause(result: Record) -> str:
    share, dry = result.summary["pore_pressure_share"], result.summary["onset_without_pressure_min"]
    text = f"at onset, {share:.0%} of it is pore pressure and {1 - share:.0%} restraint and load."
    if dry is not None:
        text += (
            f" With no pore pressure at all it would still spall, at {dry:.1f} min, so "
            "permeability and moisture will barely change this model's answer."
        )
    return text


def _numerical_error(result: Record) -> str:
    check = result.summary["convergence"]
    parts = [
        f"{name} ± {float(f'{check[key]["error"]:.2g}'):g} {unit}"
        for key, (name, unit) in _FIGURES.items()
        if key in check and check[key]["error"] is not None
    ]
    onsets = (check["spalling_onset_min"]["finer"], result.summary["spalling_onset_min"])
    if check["finer_status"] != result.summary["status"]:
        return f"unknown: a finer run ended as {check['finer_status']}"
    if onsets.count(None) == 1:
        parts.append("but a finer run disagrees on whether it spalls")
    return ", ".join(parts)


def _resistance(rating: dict[str, Any]) -> str:
    if not rating:
        return "not known: that run failed"
    times = (
        f"{letter} {'' if entry['failed'] else 'at least '}{entry['minutes']:.0f} min"
        for letter, entry in rating.items()
    )
    return f"{rating_label(rating)} ({', '.join(times)})"


def load_unit(case: Case) -> str:
    unit = case.measured_load[0]
    if case.member:
        return "kPa" if unit == "kPa" else "kN/m²" if case.is_wall else "kN/m"
    return unit + "/m" * case.is_wall


def _structure(result: Record) -> Iterator[tuple[str, str]]:
    s, per = result.summary, "/m" * result.case.is_wall
    if s.get("rating") and is_heated(result.case):
        yield "Fire resistance", _resistance(s["rating"])
        if s["spalling_depth_mm"] and "rating_without_spalling" in s:
            yield "Without spalling", _resistance(s["rating_without_spalling"])
    if failure := s.get("failure"):
        place = f", {failure['place']}" * bool(failure["place"])
        yield "Failure", f"at {failure['minutes']:.0f} min: {failure['manner']}{place}"
    if f"capacity_{(unit := result.case.measured_load[0])}" in s:
        yield "Capacity", _capacity(s, unit, load_unit(result.case))
    if shear := s.get("shear"):
        place = f", {shear['place']}" if "place" in shear else ""
        against = f"{shear['V_Ed_kN']:,.0f} kN{per} against {shear['V_Rd_kN']:,.0f}"
        yield "Shear", f"{against} at {shear['time_min']:.0f} min{place}"
    if "max_moment_kNm" in s:
        moments = f"{s['min_moment_kNm']:,.0f} to {s['max_moment_kNm']:,.0f} kNm{per}"
        force = f"up to {s['force_kN']:,.0f} kN{per} of compression"
        yield "Forces", f"{moments}, and {force}; it moves by {abs(s['deflection_mm']):.0f} mm"
    if s.get("utilisation") and result.case.required_minutes:
        minutes = max(result.case.required_minutes.values())
        yield "Utilisation", f"{s['utilisation']:.2f} at {minutes:g} min"


def _capacity(s: dict[str, Any], key: str, unit: str) -> str:
    cold, last = (abs(s[f"{when}capacity_{key}"]) for when in ("cold_", ""))
    least, parts = abs(s.get(f"least_capacity_{key}", last)), [f"{cold:,.0f} {unit} cold"]
    if round(least) < round(last):
        parts.append(f"{least:,.0f} {unit} at its least ({s['least_capacity_min']:.0f} min)")
    when = "left once it has cooled" if s.get(f"residual_capacity_{key}") else "at the end"
    return ", ".join([*parts, f"{last:,.0f} {unit} {when}"])


def reached(name: str, entry: dict[str, Any]) -> str:
    value, unit = entry["value"], CRITERIA[name][1]
    if value is None:
        return "–"
    return millimetres(value) if unit == "mm" else f"{value:.{2 * (name == 'burnout')}f} {unit}"


def _said(name: str, entry: dict[str, Any]) -> str:
    if why := entry.get("not_assessed"):
        return f"not assessed: {why}"
    if entry["passed"]:
        by = f", by {entry['margin']:.0f} {CRITERIA[name][1].replace('°C', 'K')}"
        return "pass" + by * (entry["margin"] >= 0.5 and name != "burnout")
    if entry["passed"] is False:
        return f"FAIL at {entry['failed_at_min']:.1f} min"
    return "lasts, but earns no class" if entry.get("met") else "undecided: the run ends too soon"


def criteria_rows(summary: dict[str, Any]) -> list[list[str]]:
    """A heading, then a row for each criterion."""
    rows = [["Criterion", "Limit", "Reached", "Verdict"]]
    for name, entry in summary.get("criteria", {}).items():
        (label, unit), value = CRITERIA[name], reached(name, entry)
        if entry["value"] and not summary.get("rating", {}).get(name, {}).get("failed", True):
            value += " or more"
        rows.append([label, f"{entry['limit']:g} {unit}", value, _said(name, entry)])
    return rows if len(rows) > 1 else []


def sorted_warnings(summary: dict[str, Any]) -> tuple[list[str], list[str]]:
    """Those that matter, and those that come with every hot run."""
    routine = summary.get("routine_warnings", [])
    return [warning for warning in summary["warnings"] if warning not in routine], routine


def _allowance(result: Record) -> Iterator[tuple[str, str]]:
    if (depth := result.summary.get("spalling_allowance_mm")) is None:
        return
    pit = min(result.case.spalling_model.deepest_pit(depth), result.case.geometry.sides_mm[0])
    text = f"{depth:g} mm as a mean depth, lost early and fast"
    if pit > depth:
        text += f", with pits of {pit:.0f} mm"
    elif depth:
        text = (
            f"{depth:g} mm, lost evenly, early and fast. For insulation, a limit on the steel or "
            "the bars of a beam or a column, compare it with the deepest pit"
        )
    yield "Spalling allowance", text


def _spread(odds: dict[str, Any]) -> str:
    depths, chance = odds["depth_if_spalled_mm"], odds.get("pass_probability")
    low, median, high, highest = (f"{depths[str(share)]:.0f}" for share in PERCENTILES)
    text = f"about {median} mm; 8 in 10 lose {low} to {high} mm, and 95 in 100 under {highest} mm"
    holds = "" if chance is None else f". The chance of passing is {in_a_hundred(chance)} %"
    return text + holds


def _odds(result: Record) -> Iterator[tuple[str, str]]:
    s = result.summary
    if not (s.get("depth_if_spalled_mm") and s["spalling_probability"]):
        return
    yield "If it spalls", _spread(s)
    if own := s.get("own_tests"):
        for test in own["tests"]:
            depths = ", ".join(f"{depth:g}" for depth in test["spalled_mm"])
            like = "the same set-up" if test["same_set_up"] else "another set-up"
            yield "Your test", f"{test['title']}: {depths} mm, in {like}"
        chance = per_cent(own["before"]["spalling_probability"])
        yield "Before your tests", f"{chance} to spall, and then {_spread(own['before'])}"
        more = _spread(own["with_one_more"])
        yield "One more specimen", f"in this member's set-up, if it loses what is expected: {more}"


def spalling_findings(result: Record) -> list[tuple[str, str]]:
    return [*_allowance(result), *_odds(result)]


def _isotherms(result: Record) -> Iterator[tuple[str, str]]:
    s, case = result.summary, result.case
    areas = {} if case.is_wall else {"Area lost": s["spalled_area_mm2"]}
    for celsius in sorted({500.0, *(case.output.isotherms_C or ())}):
        depth = s[f"isotherm_{celsius:g}C_depth_mm"]
        text = f"{millimetres(depth)} under the original face" if depth else "not reached"
        if depth and depth <= s["spalling_depth_mm"] + 1e-6:
            text += ", where the concrete now ends"
        yield f"{celsius:g} °C isotherm", text
        if areas:
            areas[f"Below {celsius:g} °C"] = s[f"area_below_{celsius:g}C_mm2"]
    for label, area in areas.items():
        yield label, f"{area:,.0f} mm² ({1e-6 * area / case.area:.1%} of the section)"


def findings(result: Record) -> list[tuple[str, str]]:
    s, case = result.summary, result.case
    found = [*_allowance(result), *_structure(result), *_odds(result)]
    if s["spalling_onset_min"] is not None and "deepest_pit_mm" in s:
        end = f"to {s['spalling_end_min']:.0f} min" if s["spalling_end_min"] else "to the end"
        pit = f"; the deepest pit is about {millimetres(s['deepest_pit_mm'])}"
        pit *= s["deepest_pit_mm"] > s["spalling_depth_mm"]
        label, depth = (
            "The model's run" if case.has_odds else "Spalling",
            millimetres(s["spalling_depth_mm"]),
        )
        found.append((label, f"{depth}, from {s['spalling_onset_min']:.1f} min {end}{pit}"))
    if s["peak_pressure_MPa"] is not None:
        gas = f" of vapour, {s.get('peak_gas_pressure_MPa', 0):.2f} MPa of all the gas"
        gas *= "peak_gas_pressure_MPa" in s
        found.append(("Peak pore pressure", f"{s['peak_pressure_MPa']:.2f} MPa{gas}"))
    if s["pore_pressure_share"] is not None and case.spalling_model.spalls_dry:
        found.append(("What drove it", _cause(result)))
    if s["steel_peak_C"] is not None:
        limits = sorted({case.output.critical_temperature_C, *case.critical_temperatures_C})
        critical = " or ".join(f"{limit:g} °C" for limit in limits)
        bare = _when(s["cover_exposed_min"], "laid bare", result)
        hot = _when(s["steel_critical_min"], f"at {critical}", result).replace(
            f"at {critical} at", f"reaches {critical} at"
        )
        peak = f" (peak {s['steel_peak_C']:.0f} °C)" if s["steel_critical_min"] is None else ""
        label = "Steel" if case.bars else f"Steel under {case.output.cover_mm:g} mm"
        found.append((label, f"{bare}; {hot}{peak}"))
    if case.meets_air:
        found.append(("Unexposed face", _insulation(result)))
    found += _isotherms(result)
    if "convergence" in s:
        found.append(("Numerical error", _numerical_error(result)))
    return found


def gauge_rows(result: Record) -> list[list[str]]:
    """A heading, then a row for each measured gauge."""
    rows = [["Gauge", "RMS error", "Mean error", "Largest", "Points"]]
    for column, error in result.summary.get("measured", {}).items():
        cells = ("–" if error[k] is None else f"{error[k]:.3g}" for k in ("rms", "mean", "largest"))
        rows.append([column, *cells, str(error["points"])])
    return rows if len(rows) > 1 else []


def model_caveat(result: Record) -> str:
    case, wet = result.case, result.summary["peak_pressure_MPa"] is not None
    if not (wet and case.concrete):
        return "" if case.spalling_model.predicts else case.spalling_model.caveat
    steam = " With the paper's law of steam, its temperatures are too low: do not design by them."
    return (case.spalling_model.caveat + steam * (not case.material.superheated)).strip()


def unchecked(result: Record) -> list[str]:
    """What a capacity does not cover."""
    case, found = result.case, ["shear"] * ("shear" not in result.summary)
    found += ["bond", "anchorage", "the buckling of bare bars"]
    found += ["the splitting of its webs in shear"] * bool(case.geometry.holes)
    if not case.member:
        return [*found, "continuity", "the surrounding frame"]
    if case.member.kind == "ring":
        return [*found, "the strength of the joints and their seals", "a failure of the ground"]
    return [*found, "punching", "buckling sideways", "the supports"]


def limits(result: Record) -> str:
    *some, last = unchecked(result)
    left_out = f" The capacity does not cover {', '.join(some)} or {last}."
    return (model_caveat(result) + left_out * result.case.is_structural).strip()
