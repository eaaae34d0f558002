"""What a sweep, an ensemble, a design or a map has found, for the terminal and the page alike."""

import re
from collections.abc import Sequence
from itertools import takewhile
from math import ceil, floor, log10
from statistics import mean
from typing import Any

import numpy as np

from spall_fenics.physics.ops import Array
from spall_fenics.report.answers import reached
from spall_fenics.report.headline import per_cent
from spall_fenics.report.labels import amount, label, name_and_unit, setting, show_value
from spall_fenics.report.stored_verdict import verdict_in
from spall_fenics.results.answer import FINISHED, Answer
from spall_fenics.results.scores import Row
from spall_fenics.verdict.decision import Verdict
from spall_fenics.verdict.wording import CRITERIA, in_a_hundred, millimetres

FIGURES = {
    "R_min": ("load-bearing time R", "min"),
    "utilisation": ("utilisation", "%"),
    "spalling_depth_mm": ("spalling depth", "mm"),
    "steel_peak_C": ("hottest steel", "°C"),
    "spalling_probability": ("chance of spalling", "%"),
    "surface_peak_C": ("hottest concrete", "°C"),
    "peak_pressure_MPa": ("pore pressure", "MPa"),
    "isotherm_500C_depth_mm": ("depth of 500 °C", "mm"),
}
"""The most telling first."""
EVENTS = {
    "spalling": "Spalling",
    "bare_steel": "Bare steel",
    "hot_steel": "Hot steel",
    "collapse": "Collapse",
}


def varied_keys(rows: Sequence[Row]) -> list[str]:
    """Of a sweep. They stand before the status."""
    return list(takewhile(lambda key: key != "status", rows[0]))


def figure_of(row: Row, key: str) -> float | None:
    value = row.get(key) if row["status"] in FINISHED else None
    return None if value is None else value * (100.0 if FIGURES[key][1] == "%" else 1.0)


def shown_figures(rows: Sequence[Row]) -> list[str]:
    return [key for key in FIGURES if any(figure_of(row, key) for row in rows)][:4]


def heading(key: str) -> str:
    name, unit = FIGURES[key]
    return f"{name[0].upper()}{name[1:]} ({unit})"


def _number(value: float | None, key: str) -> str:
    return "–" if value is None else f"{value:.2f}" if key.endswith("MPa") else f"{value:.0f}"


def _has_criteria(rows: Sequence[Row]) -> bool:
    return any(verdict_in(row) is not Verdict.UNDECIDED for row in rows)


def _outcome(verdict: str, status: str) -> str:
    return str(verdict) if status == "completed" else f"{verdict}, {status}"


def sweep_table(keys: list[str], rows: Sequence[Row]) -> list[list[str]]:
    figures, is_judged = shown_figures(rows), _has_criteria(rows)
    table = [["Run", *map(label, keys), *map(heading, figures), "Outcome"]]
    for number, row in enumerate(rows, 1):
        outcome = _outcome(verdict_in(row), row["status"]) if is_judged else row["status"]
        values = (_number(figure_of(row, key), key) for key in figures)
        table.append([str(number), *(show_value(row[key]) for key in keys), *values, outcome])
    return table


def _effect(keys: list[str], rows: Sequence[Row]) -> str:
    """On the most telling figure that moves, of the key that moves it most."""
    for figure in FIGURES:
        known = [(row, v) for row in rows if (v := figure_of(row, figure)) is not None]
        if len(keys) > 1 and len(known) < len(rows):
            continue  # means over unlike sets of runs cannot be compared
        if len({_number(value, figure) for _, value in known}) < 2:
            continue
        means = {
            key: {row[key]: mean(v for r, v in known if r[key] == row[key]) for row, _ in known}
            for key in keys
        }
        key = max(keys, key=lambda key: max(means[key].values()) - min(means[key].values()))
        worst, best = (pick(means[key], key=means[key].__getitem__) for pick in (max, min))
        high, low = (
            f"{_number(means[key][at], figure)} {FIGURES[figure][1]}" for at in (worst, best)
        )
        averaged = ", on average over the other keys" if len(keys) > 1 else ""
        return (
            f"The {FIGURES[figure][0]} goes from {high} with {setting(key, worst)} to {low} with "
            f"{amount(key, best)}{averaged}."
        )
    all_finished = all(row["status"] in FINISHED for row in rows)
    return "The varied keys make no difference." if len(rows) > 1 and all_finished else ""


def sweep_finding(keys: list[str], rows: Sequence[Row]) -> str:
    parts, passing = [_effect(keys, rows)], [r for r in rows if verdict_in(r) is Verdict.PASS]
    if _has_criteria(rows):
        which = ""
        if len(keys) == 1 and 0 < len(passing) < min(len(rows), 7):
            which = (
                f": {name_and_unit(keys[0])[0]} "
                f"{', '.join(amount(keys[0], r[keys[0]]) for r in passing)}"
            )
        parts.insert(0, f"{len(passing) or 'None'} of {len(rows)} runs pass{which}.")
        if at_risk := sum(verdict_in(row) is Verdict.AT_RISK for row in rows):
            parts.insert(1, f"{at_risk} {'is' if at_risk == 1 else 'are'} at risk.")
    if lost := sum(row["status"] not in FINISHED for row in rows):
        parts.append(f"{lost} of the runs gave no answer.")
    return " ".join(filter(None, parts))


def _runs(numbers: list[int], of: int) -> str:
    if len(numbers) == of:
        return "All runs"
    spans = np.split(np.array(numbers), np.flatnonzero(np.diff(numbers) > 1) + 1)
    listed = ", ".join(f"{s[0]}–{s[-1]}" if len(s) > 1 else str(s[0]) for s in spans)
    return f"Runs {listed}" if len(numbers) > 1 else f"Run {listed}"


def shared_warnings(answers: Sequence[Answer], routine: bool) -> list[str]:
    """Each once, with its runs. Those that differ only in a number are the same warning."""
    groups: dict[str, tuple[set[str], list[int]]] = {}
    for number, answer in enumerate(answers, 1):
        for warning in answer.routine_warnings if routine else answer.chief_warnings:
            texts, numbers = groups.setdefault(re.sub(r"[\d.]*\d", "#", warning), (set(), []))
            texts.add(warning)
            if number not in numbers:
                numbers.append(number)
    found = []
    for texts, numbers in groups.values():
        runs = _runs(numbers, len(answers))
        if len(texts) > 1:
            runs += ", for instance"
        found.append(f"{runs}: {max(texts)}")
    return found


def risk_finding(found: dict[str, Any]) -> str:
    (low, high), chance = found["depth_range_mm"], found["pass_probability"]
    passes = "" if chance is None else f"Holds in {chance:.0%} of {found['runs']} runs. "
    spalls = (
        f"Spalls in {found['spalling_probability']:.0%} of "
        f"{'them' if passes else str(found['runs']) + ' runs'}"
    )
    depth = (
        f": the median is {millimetres(found['median_depth_mm'])}, and 8 in 10 "
        f"lose {low:.0f} to {high:.0f} mm"
    )
    text = f"{passes}{spalls}{depth if high else ''}.".replace("%", " %")
    return f"{text} Left out: {missing}." if (missing := found.get("not_assessed")) else text


def risk_rows(found: dict[str, Any]) -> list[tuple[str, str]]:
    rows = [
        (EVENTS[name], f"in {100 * curve[-1]:.0f} % of runs")
        for name, curve in found["chances"].items()
    ]
    if peaks := found.get("peak_pressure_percentiles_MPa"):
        low, _, median, _, high = peaks.values()
        words = f"the median is {median:.3g} MPa, and 8 in 10 reach {low:.3g} to {high:.3g} MPa"
        rows.append(("Peak pore pressure", words))
    return rows[1:] + [
        (label(key), f"drawn from {said}") for key, said in found["uncertain"].items()
    ]


def _never_met(runs: Sequence[dict[str, Any]]) -> str:
    known = [run["criteria"] for run in runs if run["criteria"]]
    names = [
        CRITERIA[name].name.lower()
        for name in (known[0] if known else ())
        if all((criteria[name]["margin"] or 0.0) < 0.0 for criteria in known)
    ]
    return f" Never within the limit: {', '.join(names)}." if names else ""


def _towards_safety(value: float, is_least: bool) -> float:
    """To three figures, rounded towards the side that passes."""
    unit = 10.0 ** (floor(log10(abs(value) or 1.0)) - 2)
    return unit * (ceil(value / unit - 1e-9) if is_least else floor(value / unit + 1e-9))


def _as_stored(found: dict[str, Any]) -> str:
    """What an earlier release said of its value."""
    text, chance = "", found["pass_probability"]
    if allowed := found.get("spalling_allowance_mm"):
        text += f" It can then lose {allowed:g} mm."
    if chance is not None:
        text += f" The chance that it holds is {per_cent(chance)}."
    return text


def design_finding(found: dict[str, Any]) -> str:
    key, (low, high), value = found["key"], found["between"], found["value"]
    span = f"with {name_and_unit(key)[0]} from {low:g} to {amount(key, high)}"
    sure = f" with a probability of {per_cent(found['confidence'])}" if found["confidence"] else ""
    text, does, is_least = "", f"passes{sure}", found.get("sought") != "greatest"
    if value is None or found.get("verdict", Verdict.PASS) != Verdict.PASS:
        text, does = f"Nothing passes{sure} {span}. ", "holds without spalling"
    if value is None:
        text = text.strip() + _never_met(found["runs"])
    elif all(run["passed"] for run in found["runs"]):
        text += f"All of the range {does}." if text else f"All of the range {does}, {span}."
    else:
        text += (
            f"The {found['sought']} that {does}: {setting(key, _towards_safety(value, is_least))}."
        )
    if statement := found.get("statement"):
        text += (
            f" With {setting(key, _towards_safety(value, is_least))}, its verdict is: {statement}"
        )
    elif value is not None:
        text += _as_stored(found)
    notes = [
        found.get("code"),
        f"Left out: {missing}." if (missing := found.get("not_assessed")) else "",
        "" if found["monotonic"] else "The response is not monotonic.",
    ]
    return " ".join([text, *filter(None, notes)])


def design_table(found: dict[str, Any]) -> list[list[str]]:
    names = [*next((run["criteria"] for run in found["runs"] if run["criteria"]), {})]
    headings = (f"{CRITERIA[name].name} ({CRITERIA[name].unit})" for name in names)
    table = [[label(found["key"]), *headings, "Verdict"]]
    for run in found["runs"]:
        criteria = run["criteria"] or {}
        values = (
            reached(name, criteria.get(name, {}).get("value")).removesuffix(
                f" {CRITERIA[name].unit}"
            )
            for name in names
        )
        chance = f" ({in_a_hundred(run['pass_probability'])} %)" if run["pass_probability"] else ""
        outcome = _outcome(verdict_in(run) + chance, run["status"])
        table.append([show_value(run["value"]), *values, outcome])
    return table


def transport_finding(celsius: Array, coefficients: dict[str, Array]) -> str:
    largest = np.array(list(coefficients.values())).argmax(axis=0)
    leads = np.flatnonzero((largest == 0).mean(axis=1) < 0.9)
    if len(leads) and leads[-1] == len(celsius) - 1:
        text = "At no temperature is vapour flow the largest at nine humidities in ten."
    else:
        start = celsius[leads[-1] + 1 if len(leads) else 0]
        text = f"From {start:g} °C, vapour flow is the largest at nine humidities in ten or more."
    diffuses = celsius[(largest == 1).any(axis=1)]
    if not len(diffuses):
        return f"{text} Vapour diffusion is nowhere the largest."
    return (
        f"{text} Vapour diffusion is the largest somewhere from {diffuses[0]:g} "
        f"to {diffuses[-1]:g} °C."
    )
