"""The least value of one key at which a case passes; or the greatest, as for a load."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

from spall_fenics.case.checks import NO_PROBABILITY
from spall_fenics.case.load import load_case
from spall_fenics.case.schema import Case
from spall_fenics.case.specimen_checks import refuse_a_solid
from spall_fenics.codes.en1992_1_2_2004 import spalling as code
from spall_fenics.codes.en1992_1_2_2023.spalling import needs_fibres_or_assessment
from spall_fenics.errors import InputError
from spall_fenics.physics.eurocode import MEAN_MARGIN
from spall_fenics.results.answer import Answer
from spall_fenics.results.files import write_json
from spall_fenics.results.folder import write_case
from spall_fenics.results.summary import plain
from spall_fenics.studies.identity import Digest
from spall_fenics.studies.parameters import check_key
from spall_fenics.studies.pool import Outcome, Pool
from spall_fenics.studies.search import narrowed, spread
from spall_fenics.studies.verdicts import verdicts
from spall_fenics.verdict.check import State, all_met, of_analysis
from spall_fenics.verdict.criteria import has_criteria
from spall_fenics.verdict.decision import Verdict
from spall_fenics.verdict.wording import left_out

FORMAT = 1
_SCAN, _WITHIN = 5, 0.02
_OF_SPAN, _OF_SIZE = 0.03, 0.01  # the shares of a margin by which it may go the wrong way
_FIBRES = "concrete.pp_fibres_kg_m3"
_KEPT = ("status", "verdict", "pass_probability", "criteria")
_BURDENS = re.compile(r"(load|dead|imposed|moment|shear|eccentricity|moisture|spans?|length)_|kPa")
_FAILS, _HOLDS, _PASSES = range(3)


def _standing(answer: Answer) -> int:
    """A search seeks a pass. Where nothing in its range passes, it seeks what at least holds:
    every check that could be made is met, and the verdict is not a fail."""
    if answer.verdict is Verdict.PASS:
        return _PASSES
    is_sound = answer.is_finished and answer.verdict is not Verdict.FAIL
    return _HOLDS if is_sound and all_met(of_analysis(answer.checks)) else _FAILS


def what_the_code_asks(case: Case, key: str) -> str:
    """Beside a dose of fibres that is below the Eurocode's."""
    if key != _FIBRES or not case.concrete or case.concrete.pp_fibres_kg_m3 >= code.FIBRE_DOSE:
        return ""
    f_ck = case.concrete.compressive_strength_MPa - 1e-6 * MEAN_MARGIN * bool(case.concrete.grade)
    saturation = float(case.initial_state.saturation) if case.initial.has_moisture else 0.0
    clauses = {
        "4.5.1, from 3 % of moisture": code.moisture_needs_assessment(round(case.bulk[1], 2)),
        "6.2, above C80/95": code.strength_needs_protection(f_ck),
        "2023 edition, from C70 or if saturated": needs_fibres_or_assessment(f_ck, saturation),
    }
    if not (apply := "; ".join(clause for clause, applies in clauses.items() if applies)):
        return ""
    return (
        f"EN 1992-1-2 asks for {code.FIBRE_DOSE:g} kg/m³ of fibres here, or for an assessment such "
        f"as a furnace test ({apply}). Do not specify less without one."
    )


@dataclass
class Design:
    case: Case
    key: str
    between: tuple[float, float]
    confidence: float | None
    _tried: dict[float, Outcome] = field(default_factory=dict)
    _goal: int = _PASSES

    @classmethod
    def plan(
        cls, case: Case, key: str, between: Sequence[float], confidence: float | None
    ) -> "Design":
        refuse_a_solid(case, "a design")
        check_key(key, "--find")
        if len(between) != 2 or not between[0] < between[1]:
            raise InputError("--between: write LOW,HIGH with the lower first, such as 10,50.")
        if not has_criteria(case):
            fix = 'Add [criteria], with standard = "nfpa502", a rating or a limit'
            raise InputError(f"{case._name}: has no criteria to pass. {fix}.")
        if confidence is not None and not 0.01 <= confidence <= 0.99:
            raise InputError("--confidence: must lie between 0.01 and 0.99, such as 0.9.")
        if confidence is not None and not case.has_odds:
            raise InputError(f"--confidence: {NO_PROBABILITY}.")
        study = cls(case, key, (float(between[0]), float(between[1])), confidence)
        for value in spread(*study.between, _SCAN):
            study._at(value)
        return study

    @property
    def name(self) -> str:
        return f"{self.case._name}-design"

    def identity(self, digest: Digest) -> str:
        return digest(self.case, self.key, self.between, self.confidence)

    @property
    def _confidence(self) -> float | None:
        return self.confidence or (self.case.criteria.confidence if self.case.criteria else None)

    def _at(self, value: float) -> Case:
        changes: dict[str, float | None] = {self.key: value}
        if self.confidence:
            changes["criteria.confidence"] = self.confidence
        if value < 0.1 and (layer := re.fullmatch(r"(.*\.layers\.\d+)\.thickness_mm", self.key)):
            del changes[self.key]
            changes[layer[1]] = None
        try:
            return load_case(self.case, changes)
        except InputError as error:
            raise InputError(str(error).replace("by --set", f"by --between to {value:g}")) from None

    def _passes(self, value: float) -> bool:
        return _standing(self._tried[value].answer) >= self._goal

    def _try(self, pool: Pool, values: Sequence[float]) -> list[bool]:
        self._tried |= zip(values, verdicts(pool, [*map(self._at, values)]), strict=True)
        return [*map(self._passes, values)]

    def _in_full(self, pool: Pool, value: float) -> Answer:
        """As the `case` command gives it, with its allowance and its cold design."""
        (self._tried[value],) = pool.finished([self._at(value)], brief=False, allowance=True)
        return self._tried[value].answer

    def _is_monotonic(self) -> bool:
        """Whether the verdict changes but once, and each margin goes one way."""
        values = sorted(self._tried)
        if sum(a != b for a, b in pairwise(map(self._passes, values))) > 1:
            return False
        answers = (self._tried[value].answer for value in values)
        whole = [answer.criteria for answer in answers if answer.status == "completed"]
        for name in whole[0] if whole else ():
            margins = [m for c in whole if (m := c[name].margin) is not None] or [0.0]
            steps = [b - a for a, b in pairwise(margins)]
            span, size = max(margins) - min(margins), max(map(abs, margins))
            slack = max(_OF_SPAN * span, _OF_SIZE * size, 1.0)
            if max(steps, default=0.0) > slack and min(steps) < -slack:
                return False
        return True

    def _warnings(self, chosen: Answer | None) -> list[str]:
        found = []
        if not self._is_monotonic():
            found.append("The response is not monotonic: more is not always better. See the plot.")
        for at, outcome in sorted(self._tried.items()):
            answer = outcome.answer
            if answer.verdict is Verdict.UNDECIDED and not _standing(answer):
                why = "It ends too soon." if answer.is_finished else answer.warnings[0]
                found.append(f"The run at {at:g} gives no verdict, and counts as failing. {why}")
        return found + (chosen.chief_warnings if chosen else [])

    def _seeks_the_greatest(self, passes: list[bool]) -> bool:
        """By the ends of the range, or where they agree, by whether more of it is a burden."""
        if passes[0] != passes[-1]:
            return passes[0]
        return bool(_BURDENS.search(self.key))

    def _limit(self, pool: Pool, values: list[float]) -> float | None:
        """The values run towards the safe end. All that was tried beyond the limit passes too."""
        passes = [*map(self._passes, values)]
        if not any(passes):
            return None
        first = max(number for number, has_passed in enumerate(passes) if has_passed)
        while first and passes[first - 1]:
            first -= 1
        if not first:
            return values[0]
        ends = values[first - 1], values[first]
        return narrowed(lambda tried: self._try(pool, tried), *ends, pool.width, _WITHIN)[1]

    def run(self, pool: Pool) -> dict[str, Any]:
        """The content of design.json."""
        values = spread(*self.between, max(_SCAN, pool.width))
        self._try(pool, values)
        answers = [outcome.answer for outcome in self._tried.values()]
        checks = next((answer.checks for answer in answers if answer.criteria), ())
        if checks and all(check.state is State.OUT_OF_SCOPE for check in checks):
            raise InputError(f"{self.case._name}: no criterion can be judged: {left_out(checks)}.")
        self._goal = max(_HOLDS, *map(_standing, answers))
        is_greatest = self._seeks_the_greatest([*map(self._passes, values)])
        value, chosen = self._limit(pool, values[::-1] if is_greatest else values), None
        if value is not None:
            chosen = self._in_full(pool, value)
        runs = [
            {"value": at, "passed": self._passes(at)} | {k: outcome.summary.get(k) for k in _KEPT}
            for at, outcome in sorted(self._tried.items())
        ]
        return {
            "format": FORMAT,
            "key": self.key,
            "between": list(self.between),
            "confidence": self._confidence,
            "value": value,
            "sought": "greatest" if is_greatest else "least",
            "verdict": chosen and plain(chosen.verdict),
            "statement": chosen and chosen.statement,
            "pass_probability": chosen and chosen.pass_probability,
            "spalling_allowance_mm": chosen and chosen.allowance and chosen.allowance.depth_mm,
            "code": "" if value is None else what_the_code_asks(self._at(value), self.key),
            "not_assessed": left_out(checks),
            "monotonic": self._is_monotonic(),
            "runs": runs,
            "warnings": self._warnings(chosen),
        }

    def write(self, out: Path, found: dict[str, Any], report: bool) -> None:
        write_json(out / "design.json", found)
        chosen = self.case if found["value"] is None else self._at(found["value"])
        if found["value"] is not None:
            write_case(out / "designed.toml", chosen)
        if report:
            from spall_fenics.report.decision_pages import design_page

            design_page(out, chosen, found)
