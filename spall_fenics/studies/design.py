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
from spall_fenics.codes import spalling as code
from spall_fenics.errors import InputError
from spall_fenics.physics.eurocode import MEAN_MARGIN
from spall_fenics.results.files import write_json
from spall_fenics.results.folder import write_case
from spall_fenics.studies.identity import Digest
from spall_fenics.studies.parameters import check_key
from spall_fenics.studies.pool import Pool
from spall_fenics.studies.search import narrowed, spread
from spall_fenics.verdict.criteria import has_criteria, meets_what_is_judged
from spall_fenics.verdict.statement import left_out

FORMAT = 1
_SCAN, _WITHIN = 5, 0.02
_OF_SPAN, _OF_SIZE = 0.03, 0.01  # the shares of a margin by which it may go the wrong way
_FIBRES = "concrete.pp_fibres_kg_m3"
_KEPT = ("status", "pass_probability", "criteria")


def what_the_code_asks(case: Case, key: str) -> str:
    """Beside a dose of fibres that is below the Eurocode's."""
    if key != _FIBRES or not case.concrete or case.concrete.pp_fibres_kg_m3 >= code.FIBRE_DOSE:
        return ""
    f_ck = case.concrete.compressive_strength_MPa - 1e-6 * MEAN_MARGIN * bool(case.concrete.grade)
    saturation = float(case.initial_state.saturation) if case.initial.has_moisture else 0.0
    clauses = {
        "4.5.1, from 3 % of moisture": code.moisture_needs_assessment(round(case.bulk[1], 2)),
        "6.2, above C80/95": code.strength_needs_protection(f_ck),
        "2023 edition, from C70 or if saturated": code.needs_fibres_or_assessment_2023(
            f_ck, saturation
        ),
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
    _tried: dict[float, dict[str, Any]] = field(default_factory=dict)

    @classmethod
    def plan(
        cls, case: Case, key: str, between: Sequence[float], confidence: float | None
    ) -> "Design":
        check_key(key, "--find")
        if len(between) != 2 or not between[0] < between[1]:
            raise InputError("--between: write LOW,HIGH with the lower first, such as 10,50.")
        if not has_criteria(case):
            fix = 'Add [criteria], with standard = "nfpa502", a rating or a limit'
            raise InputError(f"{case._name}: has no criteria to pass. {fix}.")
        if confidence is not None and not 0.0 < confidence < 1.0:
            raise InputError("--confidence: must lie between 0 and 1, such as 0.9.")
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
        if value < 0.1 and (layer := re.fullmatch(r"(.*\.layers\.\d+)\.thickness_mm", self.key)):
            changes = {layer[1]: None}
        try:
            return load_case(self.case, changes)
        except InputError as error:
            raise InputError(str(error).replace("by --set", f"by --between to {value:g}")) from None

    def _passes(self, summary: dict[str, Any]) -> bool:
        is_sure = (summary.get("pass_probability") or 0.0) >= (self._confidence or 0.0)
        return bool(meets_what_is_judged(summary)) and is_sure

    def _try(self, pool: Pool, values: Sequence[float], allowance: bool = False) -> list[bool]:
        outcomes = pool.finished(
            [*map(self._at, values)], allowance=allowance or bool(self._confidence)
        )
        summaries = [outcome["summary"] for outcome in outcomes]
        self._tried |= zip(values, summaries, strict=True)
        return [*map(self._passes, summaries)]

    def _is_monotonic(self) -> bool:
        """Whether the verdict changes but once, and each margin goes one way."""
        summaries = [self._tried[value] for value in sorted(self._tried)]
        if sum(a != b for a, b in pairwise(map(self._passes, summaries))) > 1:
            return False
        whole = [summary["criteria"] for summary in summaries if summary["status"] == "completed"]
        for name in whole[0] if whole else ():
            margins = [c[name]["margin"] for c in whole if c[name]["margin"] is not None] or [0.0]
            steps = [b - a for a, b in pairwise(margins)]
            span, size = max(margins) - min(margins), max(map(abs, margins))
            slack = max(_OF_SPAN * span, _OF_SIZE * size, 1.0)
            if max(steps, default=0.0) > slack and min(steps) < -slack:
                return False
        return True

    def _warnings(self, value: float | None) -> list[str]:
        found = []
        if not self._is_monotonic():
            found.append("The response is not monotonic: more is not always better. See the plot.")
        for at, summary in sorted(self._tried.items()):
            if summary["status"] == "failed" or meets_what_is_judged(summary) is None:
                why = (
                    summary["warnings"][0] if summary["status"] == "failed" else "It ends too soon."
                )
                found.append(f"The run at {at:g} gives no verdict, and counts as failing. {why}")
        at_value = self._tried[value] if value is not None else {"warnings": []}
        return found + [w for w in at_value["warnings"] if w not in at_value["routine_warnings"]]

    def run(self, pool: Pool) -> dict[str, Any]:
        """The content of design.json."""
        values = spread(*self.between, max(_SCAN, pool.width))
        passes = self._try(pool, values)
        criteria: dict[str, Any] = next(
            (s["criteria"] for s in self._tried.values() if s.get("criteria")), {}
        )
        if criteria and all(entry.get("not_assessed") for entry in criteria.values()):
            raise InputError(
                f"{self.case._name}: no criterion can be judged: {left_out(criteria)}."
            )
        greatest = passes[0] and not passes[-1]
        if greatest:
            values, passes = values[::-1], passes[::-1]
        value = None
        if any(passes):
            # From the safe end, so that all that was tried beyond the answer passes too.
            first = len(passes) - 1 - passes[::-1].index(True)
            while first and passes[first - 1]:
                first -= 1
            value = values[first]
            if first:
                ends = values[first - 1], value
                value = narrowed(lambda v: self._try(pool, v), *ends, pool.width, _WITHIN)[1]
        if value is not None:
            self._try(pool, [value], allowance=True)
        at_value = self._tried[value] if value is not None else {}
        runs = [
            {"value": at, "passed": self._passes(summary)} | {k: summary.get(k) for k in _KEPT}
            for at, summary in sorted(self._tried.items())
        ]
        return {
            "format": FORMAT,
            "key": self.key,
            "between": list(self.between),
            "confidence": self._confidence,
            "value": value,
            "sought": "greatest" if greatest else "least",
            "pass_probability": at_value.get("pass_probability"),
            "spalling_allowance_mm": at_value.get("spalling_allowance_mm"),
            "code": "" if value is None else what_the_code_asks(self._at(value), self.key),
            "not_assessed": left_out(criteria),
            "monotonic": self._is_monotonic(),
            "runs": runs,
            "warnings": self._warnings(value),
        }

    def write(self, out: Path, found: dict[str, Any], report: bool) -> None:
        write_json(out / "design.json", found)
        chosen = self.case if found["value"] is None else self._at(found["value"])
        if found["value"] is not None:
            write_case(out / "designed.toml", chosen)
        if report:
            from spall_fenics.report.decision_pages import design_page

            design_page(out, chosen, found)
