"""Each kind of check under its governing load case: a row of the first page, and its working."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from spall_fenics.case.load_cases import GIVEN_LOAD, OWN_WEIGHT
from spall_fenics.codes.steps import Step, compute
from spall_fenics.judgement import is_judged_by_its_own_run
from spall_fenics.methods.cold import COLD
from spall_fenics.methods.isotherm import ISOTHERM
from spall_fenics.methods.method_a import METHOD_A
from spall_fenics.methods.tables import TABLES
from spall_fenics.report.typeset import with_editions, without_keys
from spall_fenics.report.working import Line, Working
from spall_fenics.results.result import Record
from spall_fenics.verdict.check import ANALYSIS, Check, State, of_analysis
from spall_fenics.verdict.wording import amount, sentence

_NAMES = {
    ISOTHERM.key: "Hand check: the 500 °C isotherm",
    TABLES.key: "Hand check: the tables",
    METHOD_A.key: "Hand check: Method A",
}
_LOAD_CASES = {GIVEN_LOAD: "the given load", OWN_WEIGHT: "own weight alone"}
_WORST_FIRST = (State.NOT_MET, State.NOT_SHOWN, State.OUT_OF_SCOPE, State.MET)
_OF_A_STRUCTURE = ("R", "burnout")
_LIMITS = ("surface_C", "steel_C", "spalling_depth_mm")
_SYMBOLS = {"K": ("Δθ", "Δθ_lim"), "°C": ("θ", "θ_lim"), "mm": ("δ", "δ_lim")}
"""Of an effect and its limit, by their unit. Any other is a load or a force."""


@dataclass(frozen=True)
class WorkedCheck:
    check: Check
    spalled: Check | None
    """The same in the model's own run, if that spalls and `check` is without spalling."""
    lines: list[Line]
    notes: list[str]

    @property
    def is_simulated(self) -> bool:
        return self.check.method == ANALYSIS

    @property
    def name(self) -> str:
        check = self.check
        has_letter = len(check.criterion) == 1 and not check.name.startswith(f"{check.criterion}:")
        if self.is_simulated and has_letter:
            return f"{check.criterion}: {check.name[:1].lower()}{check.name[1:]}"
        if check.criterion == "burnout":
            return f"Until cold: {check.name.lower()}"
        return _NAMES.get(check.method, check.name)

    @property
    def load_case(self) -> str:
        check, said = self.check, []
        if check.criterion in _OF_A_STRUCTURE or check.load_case != GIVEN_LOAD:
            said.append(_LOAD_CASES.get(check.load_case, check.load_case))
        if check.with_spalling:
            said.append("spalled")
        return ", ".join(said)

    @property
    def when(self) -> str:
        """A limit's effect is its peak, and its time is when it was passed."""
        if (minutes := self.check.time_min) is None:
            return ""
        is_limit = self.check.criterion in _LIMITS
        return f"{'from' if is_limit else 'at'} {minutes:.0f} min"

    @property
    def figures(self) -> tuple[str, str]:
        """The effect, and the resistance or the limit."""
        check = self.check
        if check.unit == "min":
            asked = "" if check.effect is None else f"{check.effect:g} min"
            return asked, "" if check.resistance is None else f"{check.resistance:.0f} min"
        effect, resistance = (
            "" if value is None or not check.unit else amount(value, check.unit)
            for value in (check.effect, check.resistance)
        )
        return effect, resistance

    @property
    def utilisation(self) -> str:
        return _utilisation(self.check)

    @property
    def as_it_spalls(self) -> str:
        if self.spalled and self.spalled.state is State.NOT_MET:
            return f"fails at {self.spalled.time_min or 0.0:.0f} min"
        return _utilisation(self.spalled) if self.spalled else ""

    @property
    def state(self) -> str:
        if self.check.method == ISOTHERM.key and self.check.state is State.NOT_SHOWN and self.lines:
            return "section only"
        return "NOT MET" if self.check.state is State.NOT_MET else self.check.state.value

    @property
    def clause(self) -> str:
        return with_editions(self.check.clause)


def _utilisation(check: Check) -> str:
    """Minutes and classes have none."""
    is_ratio = check.utilisation is not None and check.unit != "min"
    return f"{check.utilisation:z.2f}" if is_ratio else ""


def _worst(checks: Iterable[Check]) -> Check | None:
    """Of those that are alike, the first: that under the given load."""

    def rank(check: Check) -> tuple[int, float, float]:
        failed_at = (check.time_min or 0.0) if check.state is State.NOT_MET else 0.0
        is_structural = check.criterion in _OF_A_STRUCTURE
        used = round(check.utilisation or 0.0, 6 if is_structural else 2)
        return _WORST_FIRST.index(check.state), failed_at, -used

    return min(checks, key=rank, default=None)


def _governing(result: Record) -> Iterator[tuple[Check, Check | None]]:
    """The worst of each kind among those that decide, and the worst with spalling beside it."""
    kinds: dict[tuple[str, str, str], list[Check]] = {}
    for check in result.answer.checks:
        kinds.setdefault((check.method, check.criterion, check.name), []).append(check)
    by_own_run = is_judged_by_its_own_run(result.case)
    failed = {
        check.criterion
        for check in of_analysis(result.answer.checks)
        if check.state is State.NOT_MET and (by_own_run or not check.with_spalling)
    }
    for checks in kinds.values():
        spalled = _worst(check for check in checks if check.with_spalling)
        deciding = _worst(check for check in checks if by_own_run or not check.with_spalling)
        shown = deciding or spalled
        is_met = shown and shown.method == ANALYSIS and shown.state is State.MET
        if is_met and checks[0].criterion in failed:
            continue  # the load case that fails lacks this check, and the others' would flatter
        if deciding:
            yield deciding, None if by_own_run else spalled
        elif spalled:
            yield spalled, None


def _step_of(value: float, unit: str, steps: Sequence[Step]) -> Step | None:
    """The last that has this value, unless a later step takes its symbol."""
    latest = {step.symbol: step for step in steps}.values()
    alike = [s for s in latest if s.unit == unit and math.isclose(s.value, value, rel_tol=1e-9)]
    return alike[-1] if alike else None


def _with_its_utilisation(check: Check) -> list[Step]:
    steps = list(check.steps)
    if check.effect is None or not check.resistance or check.unit in ("", "min"):
        return steps
    symbols = _SYMBOLS.get(check.unit, ("E_d,fi", "R_d,fi"))
    resistance = _step_of(check.resistance, check.unit, steps)
    effect = _step_of(check.effect, check.unit, [step for step in steps if step != resistance])
    is_limit = check.unit in _SYMBOLS
    if not effect:
        meaning = "The greatest, simulated" if is_limit else "What it carries"
        steps.append(effect := Step(symbols[0], check.effect, check.unit, meaning=meaning))
    if not resistance:
        meaning = "The limit" if is_limit else "The most that it could carry, simulated"
        steps.append(resistance := Step(symbols[1], check.resistance, check.unit, meaning=meaning))
    ratio = compute(f"u = {effect.symbol}/{resistance.symbol}", "", effect, resistance)
    return [*steps, ratio]


def _notes(result: Record, check: Check) -> Iterator[str]:
    if check.state is State.OUT_OF_SCOPE:
        yield f"It does not apply: {without_keys(check.reason)}."
    elif check.reason:
        yield sentence(without_keys(check.reason))
    elif check.method == ANALYSIS and not check.unit and check.utilisation is not None:
        yield f"It reaches {check.utilisation:.2f} of its limits."
    if (tables := result.answer.tables) and tables.method == check.method:
        yield from tables.notes


def worked_checks(result: Record, working: Working) -> list[WorkedCheck]:
    """The simulation's come first, and the cold design is last."""
    places = {ANALYSIS: 0, ISOTHERM.key: 1, COLD: 3}  # the other simplified methods come between
    found = sorted(_governing(result), key=lambda pair: places.get(pair[0].method, 2))
    return [
        WorkedCheck(
            check, spalled, working.lines(_with_its_utilisation(check)), [*_notes(result, check)]
        )
        for check, spalled in found
    ]
