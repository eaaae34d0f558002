"""An answer in words, for the terminal and the report alike."""

from collections.abc import Iterator

import numpy as np

from spall_fenics.case.cautions import is_heated
from spall_fenics.case.load_cases import OWN_WEIGHT, in_words
from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_2_2004.limits import INSULATION_RISES
from spall_fenics.member.limits import limits_of
from spall_fenics.report.headline import depth_lost, per_cent
from spall_fenics.report.region_notes import region_findings
from spall_fenics.report.solid_notes import solid_findings
from spall_fenics.results.answer import Answer, Capacity, Convergence
from spall_fenics.results.comparison import agree_on_spalling
from spall_fenics.results.result import Record
from spall_fenics.spalling.base import pit_of_a_rough_face
from spall_fenics.structure.findings import Failure
from spall_fenics.structure.overload import load_unit
from spall_fenics.verdict.criteria import Criterion
from spall_fenics.verdict.odds import PERCENTILES, OddsFigures
from spall_fenics.verdict.rating import Rating, rating_label
from spall_fenics.verdict.wording import CRITERIA, in_a_hundred, millimetres

type Finding = tuple[str, str]
_FIGURES = {
    "spalling_depth_mm": ("depth", "mm"),
    "spalling_onset_min": ("onset", "min"),
    "peak_pressure_MPa": ("peak pressure", "MPa"),
    "spalled_area_mm2": ("area lost", "mm²"),
    "isotherm_500C_depth_mm": ("500 °C depth", "mm"),
}


_CLEARLY_UNDER = 0.95  # of a limit, for a value that is interpolated in the history


def _insulation(result: Record) -> str:
    answer, case, history = result.answer, result.case, result.history
    if (minutes := answer.insulation_failure_min) is None:
        return f"insulation holds for the {answer.end_time_min:.4g} min"
    mean, at_a_point = INSULATION_RISES
    face_C = np.interp(60.0 * minutes, history["time_s"], history["unexposed_C"])
    why = f"{mean:g} K warmer on average, or {at_a_point:g} K at any point"
    if case.is_wall and face_C - case.initial.temperature_C < _CLEARLY_UNDER * mean:
        why = f"{at_a_point:g} K warmer behind the deepest pit"
    return f"insulation fails at {minutes:.1f} min ({why})"


def _cause(share: float, dry_onset: float | None) -> str:
    text = f"at onset, {share:.0%} of it is pore pressure and {1 - share:.0%} restraint and load."
    if dry_onset is not None:
        text += (
            f" With no pore pressure at all it would still spall, at {dry_onset:.1f} min, so "
            "permeability and moisture will barely change this model's answer."
        )
    return text


def _numerical_error(answer: Answer, finer: Convergence) -> str:
    if finer.finer_status != answer.status:
        return f"unknown: a finer run ended as {finer.finer_status}"
    parts = [
        f"{_FIGURES[key][0]} ± {float(f'{figure.error:.2g}'):g} {_FIGURES[key][1]}"
        for key, figure in finer.figures.items()
        if figure.error is not None
    ]
    if not agree_on_spalling(answer, finer):
        parts.append("but a finer run disagrees on whether it spalls")
    return ", ".join(parts)


def _resistance(rating: Rating) -> str:
    if not rating:
        return "not known: that run failed"
    times = (
        f"{letter} {'' if entry.failed else 'at least '}{entry.minutes:.0f} min"
        for letter, entry in rating.items()
    )
    return f"{rating_label(rating)} ({', '.join(times)})"


def _capacity(capacity: Capacity, unit: str) -> str:
    last, parts = abs(capacity.last), [f"{abs(capacity.cold):,.0f} {unit} cold"]
    if capacity.least is not None and round(least := abs(capacity.least)) < round(last):
        parts.append(f"{least:,.0f} {unit} at its least ({capacity.least_min:.0f} min)")
    when = "left once it has cooled" if capacity.residual else "at the end"
    return ", ".join([*parts, f"{last:,.0f} {unit} {when}"])


def _at(place: str) -> str:
    return f", {place}" if place else ""


def _how(failure: Failure) -> str:
    return f"at {failure.minutes:.0f} min: {failure.manner}{_at(failure.place)}"


def _failures(answer: Answer) -> Iterator[Finding]:
    worst, lighter = answer.worst_load_case, answer.under_own_weight
    if worst:
        yield "Failure", f"under {in_words(worst.name)}, {_how(worst.failure)}"
    if answer.failure:
        yield "With the given load" if worst else "Failure", _how(answer.failure)
    if lighter and lighter.failure and not (worst and worst.name == OWN_WEIGHT):
        yield "Own weight alone", f"it fails {_how(lighter.failure)}"


def _structure(result: Record) -> Iterator[Finding]:
    answer, case = result.answer, result.case
    kN, kNm = case.role.unit("kN"), case.role.unit("kNm")
    if answer.rating and is_heated(case):
        yield "Fire resistance", _resistance(answer.rating)
        if answer.spalling_depth_mm and answer.rating_without_spalling is not None:
            yield "Without spalling", _resistance(answer.rating_without_spalling)
    yield from _failures(answer)
    if answer.capacity:
        yield "Capacity", _capacity(answer.capacity, load_unit(case))
    if shear := answer.shear:
        against = f"{shear['V_Ed_kN']:,.0f} {kN} against {shear['V_Rd_kN']:,.0f}"
        yield "Shear", f"{against} at {shear['time_min']:.0f} min{_at(shear.get('place', ''))}"
    if answer.deflection_mm is not None:
        moments = f"{answer.min_moment_kNm:z,.0f} to {answer.max_moment_kNm:z,.0f} {kNm}"
        force = f"up to {answer.force_kN:z,.0f} {kN} of compression"
        yield "Forces", f"{moments}, and {force}; it moves by {abs(answer.deflection_mm):.0f} mm"
    if answer.utilisation and case.required_minutes:
        minutes = max(case.required_minutes.values())
        yield "Utilisation", f"{answer.utilisation:.2f} at {minutes:g} min"


def reached(name: str, value: float | None) -> str:
    unit = CRITERIA[name].unit
    if value is None:
        return "–"
    if unit == "mm":
        return millimetres(value)
    return f"{value:.2f} {unit}" if name == "burnout" else f"{value:.0f} {unit}"


def _said(name: str, criterion: Criterion) -> str:
    margin, unit = criterion.margin or 0.0, CRITERIA[name].unit.replace("°C", "K")
    if criterion.not_assessed:
        return f"not assessed: {criterion.not_assessed}"
    if criterion.met or criterion.passed:
        return f"met, by {margin:.0f} {unit}" if round(margin) and name != "burnout" else "met"
    if criterion.passed is False:
        return f"NOT MET at {criterion.failed_at_min:.1f} min"
    return "not shown: the run ends too soon"


def criteria_rows(answer: Answer) -> list[list[str]]:
    """A heading, then a row for each criterion, in the model's own run or the worst load case."""
    outcome = "In the worst load case" if answer.worst_load_case else "In this run"
    rows = [["Criterion", "Limit", "Reached", outcome]]
    for name, criterion in answer.criteria.items():
        words, value = CRITERIA[name], reached(name, criterion.value)
        if criterion.value and (own := (answer.rating or {}).get(name)) and not own.failed:
            value += " or more"
        rows.append(
            [words.name, f"{criterion.limit:g} {words.unit}", value, _said(name, criterion)]
        )
    return rows if answer.criteria else []


def allowance_findings(result: Record) -> Iterator[Finding]:
    allowance, case = result.answer.allowance, result.case
    if not allowance or (depth := allowance.depth_mm) is None:
        return
    # Earlier releases gave a trial pits only where the case's own model had them.
    pit_at = pit_of_a_rough_face if result.answer.verdict else case.spalling_model.deepest_pit
    text = f"{depth:g} mm as a mean depth, lost early and fast"
    if (pit := min(pit_at(depth), case.geometry.sides_mm[0])) > depth:
        text += f", with a deepest pit of {pit:.0f} mm"
    yield "Spalling allowance", text


def _spread(odds: OddsFigures) -> str:
    depths = odds.depth_if_spalled_mm or {}
    low, median, high, highest = (f"{depths[str(share)]:.0f}" for share in PERCENTILES)
    text = f"about {median} mm; 8 in 10 lose {low} to {high} mm, and 95 in 100 under {highest} mm"
    if odds.pass_probability is None:
        return text
    return f"{text}. The chance of passing is {in_a_hundred(odds.pass_probability)} %"


def odds_findings(answer: Answer) -> Iterator[Finding]:
    if not ((odds := answer.odds) and odds.depth_if_spalled_mm and odds.spalling_probability):
        return
    yield "If it spalls", _spread(odds)
    if odds.corners:
        chance = per_cent(max(odds.corners.probability, odds.spalling_probability))
        yield "Its corners", f"{chance} to spall, which alone is a far smaller loss"
    if own := answer.own_tests:
        for test in own.tests:
            depths = ", ".join(f"{depth:g}" for depth in test.spalled_mm)
            like = "the same set-up" if test.same_set_up else "another set-up"
            yield "Your test", f"{test.title}: {depths} mm, in {like}"
        chance = per_cent(own.before.spalling_probability)
        yield "Before your tests", f"{chance} to spall, and then {_spread(own.before)}"
        more = _spread(own.with_one_more)
        yield "One more specimen", f"in this member's set-up, if it loses what is expected: {more}"


def _area(case: Case, mm2: float) -> str:
    whole = "a cut from its axis, not of its volume" if case.geometry.is_revolved else "the section"
    return f"{mm2:,.0f} mm² ({1e-6 * mm2 / case.area:.1%} of {whole})"


def _area_lost(result: Record) -> Iterator[Finding]:
    case, area = result.case, result.answer.spalled_area_mm2
    if area is None:
        return
    text = _area(case, area)
    if area and case.predicts_spalling and case.geometry.surface_cell_mm is None:
        text += "; cells half as large lose up to 10 % more"  # docs/verification.md
    yield "Area lost", text


def _isotherms(result: Record) -> Iterator[Finding]:
    answer, areas = result.answer, {}
    for isotherm in answer.isotherms:
        depth = isotherm.depth_mm
        text = f"{millimetres(depth)} under the original face" if depth else "not reached"
        if depth and depth <= answer.spalling_depth_mm + 1e-6:
            text += ", where the concrete now ends"
        elif depth and not result.case.is_wall:
            text += ", where it is deepest"
        yield f"{isotherm.celsius:g} °C isotherm", text
        areas[f"Below {isotherm.celsius:g} °C"] = isotherm.area_below_mm2
    yield from _area_lost(result)
    for label, area in areas.items():
        if area is not None:
            yield label, _area(result.case, area)


def _course_of_spalling(result: Record) -> Iterator[Finding]:
    answer, case = result.answer, result.case
    if answer.spalling_onset_min is not None and answer.deepest_pit_mm is not None:
        end = f"to {answer.spalling_end_min:.0f} min" if answer.spalling_end_min else "to the end"
        text = f"{depth_lost(answer)}, from {answer.spalling_onset_min:.1f} min {end}"
        if answer.has_pits:
            text += f"; the deepest pit is about {millimetres(answer.deepest_pit_mm)}"
        yield "The model's run" if case.has_odds else "Spalling", text
    if answer.peak_pressure_MPa is not None:
        text = f"{answer.peak_pressure_MPa:.2f} MPa"
        if answer.peak_gas_pressure_MPa is not None:
            text += f" of vapour, {answer.peak_gas_pressure_MPa:.2f} MPa of all the gas"
        yield "Peak pore pressure", text
    if answer.pore_pressure_share is not None and case.spalling_model.spalls_dry:
        yield "What drove it", _cause(answer.pore_pressure_share, answer.onset_without_pressure_min)


def _steel(result: Record) -> Iterator[Finding]:
    answer, case, end = result.answer, result.case, f"{result.answer.end_time_min:.4g} min"
    if answer.steel_peak_C is None:
        return
    limits = sorted({case.output.critical_temperature_C, *case.critical_temperatures_C})
    critical = " or ".join(f"{limit:g} °C" for limit in limits)
    bare = f"not laid bare by {end}"
    if answer.cover_exposed_min is not None:
        bare = f"laid bare at {answer.cover_exposed_min:.1f} min"
    hot = f"not at {critical} by {end} (peak {answer.steel_peak_C:.0f} °C)"
    if answer.steel_critical_min is not None:
        hot = f"reaches {critical} at {answer.steel_critical_min:.1f} min"
    yield "Steel" if case.bars else f"Steel under {case.output.cover_mm:g} mm", f"{bare}; {hot}"


def findings(result: Record) -> list[Finding]:
    answer = result.answer
    found = [*allowance_findings(result), *_structure(result), *odds_findings(answer)]
    found += [
        *_course_of_spalling(result),
        *solid_findings(result),
        *region_findings(answer),
        *_steel(result),
    ]
    if result.case.meets_air and not result.case.is_specimen:
        found.append(("Unexposed face", _insulation(result)))
    found += _isotherms(result)
    if answer.convergence:
        found.append(("Numerical error", _numerical_error(answer, answer.convergence)))
    return found


def gauge_rows(result: Record) -> list[list[str]]:
    """A heading, then a row for each measured gauge."""
    rows = [["Gauge", "RMS error", "Mean error", "Largest", "Points"]]
    for column, error in (result.answer.measured or {}).items():
        figures = (error.rms, error.mean, error.largest)
        rows.append(
            [column, *("–" if f is None else f"{f:.3g}" for f in figures), str(error.points)]
        )
    return rows if len(rows) > 1 else []


def model_caveat(result: Record) -> str:
    case, wet = result.case, result.answer.peak_pressure_MPa is not None
    if not (wet and case.concrete):
        return "" if case.spalling_model.predicts else case.spalling_model.caveat
    steam = " With the paper's law of steam, its temperatures are too low: do not design by them."
    caveat = "" if case.has_own_physics else case.spalling_model.caveat  # it speaks of our tests
    if case.is_solid and caveat:
        caveat = "Its faces stay put, so no depth is computed. It does not replace a fire test."
    return caveat if case.material.superheated else (caveat + steam).strip()


def not_computed(result: Record) -> list[str]:
    """What the capacity of this member does not cover."""
    role, found = result.case.role, []
    if not result.answer.shear:
        found.append("Shear in the fire")
    if not (role.is_whole or role.is_compressed):
        found.append("Continuity")
    return [*found, *limits_of(role.noun)]


def limits(result: Record) -> str:
    if not result.case.is_structural:
        return model_caveat(result)
    left_out = "; ".join(f"{words[0].lower()}{words[1:]}" for words in not_computed(result))
    return f"{model_caveat(result)} The capacity does not cover: {left_out}.".strip()
