"""A summary in words, for the terminal and the report alike."""

from collections.abc import Iterator
from typing import Any

from spall_fenics.report.headline import SURE, millimetres, rating_label
from spall_fenics.results.result import Record

CRITERIA = {
    "surface_C": ("Concrete surface", "°C"),
    "steel_C": ("Steel", "°C"),
    "spalling_depth_mm": ("Spalling depth", "mm"),
    "R": ("R: carries its load", "min"),
    "E": ("E: is not spalled through", "min"),
    "I": ("I: insulates", "min"),
}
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


def _structure(result: Record) -> Iterator[tuple[str, str]]:
    s, per = result.summary, "/m" * result.case.is_wall
    if s.get("rating"):
        yield "Fire resistance", _resistance(s["rating"])
        if s["spalling_depth_mm"] and "rating_without_spalling" in s:
            yield "Without spalling", _resistance(s["rating_without_spalling"])
    for unit in ("kN", "kNm"):
        if f"capacity_{unit}" in s:
            cold, last = (abs(s[f"{when}capacity_{unit}"]) for when in ("cold_", ""))
            yield "Capacity", f"{cold:,.0f} {unit}{per} cold, {last:,.0f} {unit}{per} at the end"


def criteria_rows(summary: dict[str, Any]) -> list[list[str]]:
    """A heading, then a row for each criterion."""
    rows = [["Criterion", "Limit", "Reached", "Verdict"]]
    for name, entry in summary.get("criteria", {}).items():
        label, unit = CRITERIA[name]
        said = "undecided: the run ends too soon"
        if entry["passed"]:
            said = f"pass, by {entry['margin']:.0f} {unit.replace('°C', 'K')}"
            said = said if entry["margin"] >= 0.5 else "pass"
        elif entry["passed"] is False:
            said = f"FAIL at {entry['failed_at_min']:.1f} min"
        reached = millimetres(entry["value"]) if unit == "mm" else f"{entry['value']:.0f} {unit}"
        if name in summary.get("rating", ()) and not summary["rating"][name]["failed"]:
            reached += " or more"
        rows.append([label, f"{entry['limit']:g} {unit}", reached, said])
    return rows if len(rows) > 1 else []


def sorted_warnings(summary: dict[str, Any]) -> tuple[list[str], list[str]]:
    """Those that matter, and those that come with every hot run."""
    routine = summary.get("routine_warnings", [])
    return [warning for warning in summary["warnings"] if warning not in routine], routine


def findings(result: Record) -> list[tuple[str, str]]:
    s, case, found = result.summary, result.case, [*_structure(result)]
    if s.get("pass_probability") and s["pass_probability"] < SURE:
        text = "is the chance that no more spalls than is predicted."
        found.insert(0, ("That probability", f"{text} `risk` shows if deeper spalling passes too"))
    if s["spalling_onset_min"] is not None and "deepest_pit_mm" in s:
        end = f"to {s['spalling_end_min']:.0f} min" if s["spalling_end_min"] else "to the end"
        pit = f"; the deepest pit is about {millimetres(s['deepest_pit_mm'])}"
        pit *= s["deepest_pit_mm"] > s["spalling_depth_mm"]
        found.append(("Spalling", f"from {s['spalling_onset_min']:.1f} min {end}{pit}"))
    if s["peak_pressure_MPa"] is not None:
        gas = f" of vapour, {s.get('peak_gas_pressure_MPa', 0):.2f} MPa of all the gas"
        gas *= "peak_gas_pressure_MPa" in s
        found.append(("Peak pore pressure", f"{s['peak_pressure_MPa']:.2f} MPa{gas}"))
    if s["pore_pressure_share"] is not None and case.spalling_model.spalls_dry:
        found.append(("What drove it", _cause(result)))
    if s["steel_peak_C"] is not None:
        critical = f"{case.output.critical_temperature_C:g} °C"
        bare = _when(s["cover_exposed_min"], "laid bare", result)
        hot = _when(s["steel_critical_min"], f"at {critical}", result).replace(
            f"at {critical} at", f"reaches {critical} at"
        )
        peak = f" (peak {s['steel_peak_C']:.0f} °C)" if s["steel_critical_min"] is None else ""
        label = "Steel" if case.bars else f"Steel under {case.output.cover_mm:g} mm"
        found.append((label, f"{bare}; {hot}{peak}"))
    if case.meets_air:
        found.append(("Unexposed face", _insulation(result)))
    depth = s["isotherm_500C_depth_mm"]
    isotherm = f"{millimetres(depth)} under the original face" if depth else "not reached"
    if depth and depth <= s["spalling_depth_mm"] + 1e-6:
        isotherm += ", where the concrete now ends"
    found.append(("500 °C isotherm", isotherm))
    if not case.is_wall:
        area = 1e6 * case.area
        for label, key in (
            ("Area lost", "spalled_area_mm2"),
            ("Below 500 °C", "area_below_500C_mm2"),
        ):
            found.append((label, f"{s[key]:,.0f} mm² ({s[key] / area:.1%} of the section)"))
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


def limits(result: Record) -> str:
    unchecked = (
        " The capacity does not cover shear, bond, anchorage, the buckling of bare bars, "
        "continuity or the surrounding frame."
    )
    return (model_caveat(result) + unchecked * result.case.is_structural).strip()
