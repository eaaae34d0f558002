"""A summary in words, for the terminal and the report alike."""

from spall_fenics.report.headline import millimetres
from spall_fenics.results.result import Result

_FIGURES = {
    "spalling_depth_mm": ("depth", "mm"),
    "spalling_onset_min": ("onset", "min"),
    "peak_pressure_MPa": ("peak pressure", "MPa"),
    "spalled_area_mm2": ("area lost", "mm²"),
    "isotherm_500C_depth_mm": ("500 °C depth", "mm"),
}


def _when(minutes: float | None, what: str, result: Result) -> str:
    if minutes is None:
        return f"not {what} by {result.summary['end_time_min']:.4g} min"
    return f"{what} at {minutes:.1f} min"


def _insulation(result: Result) -> str:
    limit = "140 K warmer on average, or 180 K at any point"
    if (minutes := result.summary["insulation_failure_min"]) is None:
        return f"insulation holds for the {result.summary['end_time_min']:.4g} min"
    return f"insulation fails at {minutes:.1f} min ({limit})"


def _cause(result: Result) -> str:
    share, dry = result.summary["pore_pressure_share"], result.summary["onset_without_pressure_min"]
    if not result.case.spalling_model.spalls_dry:
        return "pore pressure, with the help of compression: in this model neither spalls alone."
    text = f"at onset, {share:.0%} of F is pore pressure and {1 - share:.0%} restraint and load."
    if dry is not None:
        text += (
            f" With no pore pressure at all it would still spall, at {dry:.1f} min, so "
            "permeability and moisture will barely change this model's answer."
        )
    return text


def _numerical_error(result: Result) -> str:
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


def findings(result: Result) -> list[tuple[str, str]]:
    s, case, found = result.summary, result.case, []
    if s["peak_pressure_MPa"] is not None:
        found.append(("Peak pore pressure", f"{s['peak_pressure_MPa']:.2f} MPa"))
    if s["pore_pressure_share"] is not None:
        found.append(("What drove it", _cause(result)))
    if cover := case.output.cover_mm:
        critical = f"{case.output.critical_temperature_C:g} °C"
        bare = _when(s["cover_exposed_min"], "laid bare", result)
        hot = _when(s["steel_critical_min"], f"at {critical}", result).replace(
            f"at {critical} at", f"reaches {critical} at"
        )
        peak = f" (peak {s['steel_peak_C']:.0f} °C)" if s["steel_critical_min"] is None else ""
        found.append((f"Steel under {cover:g} mm", f"{bare}; {hot}{peak}"))
    if case.meets_air:
        found.append(("Unexposed face", _insulation(result)))
    depth = s["isotherm_500C_depth_mm"]
    isotherm = f"{millimetres(depth)} under the original face" if depth else "not reached"
    if depth and depth <= s["spalling_depth_mm"] + 1e-6:
        isotherm += ", where the concrete now ends"
    found.append(("500 °C isotherm", isotherm))
    if not case.is_wall:
        area = 1e6 * case.geometry.polygon().area
        for label, key in (
            ("Area lost", "spalled_area_mm2"),
            ("Below 500 °C", "area_below_500C_mm2"),
        ):
            found.append((label, f"{s[key]:,.0f} mm² ({s[key] / area:.1%} of the section)"))
    if "convergence" in s:
        found.append(("Numerical error", _numerical_error(result)))
    return found


def gauge_rows(result: Result) -> list[list[str]]:
    """A heading, then a row for each measured gauge."""
    rows = [["Gauge", "RMS error", "Mean error", "Largest", "Points"]]
    for column, error in result.summary.get("measured", {}).items():
        cells = ("–" if error[k] is None else f"{error[k]:.3g}" for k in ("rms", "mean", "largest"))
        rows.append([column, *cells, str(error["points"])])
    return rows if len(rows) > 1 else []


def model_caveat(result: Result) -> str:
    case, wet = result.case, result.summary["peak_pressure_MPa"] is not None
    if not (wet and case.concrete):
        return "" if case.spalling_model.predicts else case.spalling_model.caveat
    steam = " With the paper's law of steam, its temperatures are too low: do not design by them."
    return (case.spalling_model.caveat + steam * (not case.material.superheated)).strip()
