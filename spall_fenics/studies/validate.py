"""Every usable test of a database, run and scored."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spall_fenics.case.load import build_case
from spall_fenics.case.overrides import Overrides, parse_overrides
from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError
from spall_fenics.results.answer import Answer
from spall_fenics.results.files import read_json, write_csv, write_json
from spall_fenics.results.scores import Row, with_studies
from spall_fenics.results.stored_study import load_study
from spall_fenics.spalling import RECOMMENDED
from spall_fenics.studies.earlier import cases_as_built_by
from spall_fenics.studies.identity import Digest
from spall_fenics.studies.pool import Pool
from spall_fenics.studies.rilem import Skipped, Test, read_database
from spall_fenics.verdict.odds import PERCENTILES, OddsFigures

FORMAT = 1


def odds_columns(odds: OddsFigures | None) -> Row:
    low, high = odds.depth_range_mm if odds else (None, None)
    depths, spread = (odds and odds.depth_if_spalled_mm) or {}, odds and odds.log_depth
    return {
        "predicted_probability": odds and odds.spalling_probability,
        "predicted_low_mm": low,
        "predicted_high_mm": high,
        **{f"depth_if_spalled_{share}_mm": depths.get(str(share)) for share in PERCENTILES},
        "log_depth_mean": spread and spread.mean,
        "log_depth_deviation": spread and spread.deviation,
    }


def _row(test: Test, case: Case | str, answer: Answer) -> Row:
    finished = answer.is_finished
    onset = answer.spalling_onset_min if finished else None
    return {
        "id": test.name,
        "predicted_depth_mm": answer.spalling_depth_mm if finished else None,
        "predicted_onset_min": onset,
        "predicted_spalled": onset is not None if finished else None,
        "measured_depth_mm": test.depth,
        "measured_onset_min": test.onset,
        "measured_spalled": test.spalled,
        "skipped": case if isinstance(case, str) else "",
        "status": answer.status,
        "peak_failure": answer.peak_failure,
        "pp_fibres_kg_m3": None if isinstance(case, str) else test.fibres,
        "study": test.study,
        "predicted_pit_mm": answer.deepest_pit_mm if finished else None,
        "predicted_end_min": (answer.spalling_end_min or answer.end_time_min) if onset else None,
        "measured_mean_depth_mm": test.mean_depth,
        "measured_end_min": test.last_event,
        **odds_columns(answer.odds),
        "warnings": " ".join(answer.warnings),
    }


@dataclass(frozen=True)
class Validation:
    tests: list[Test]
    cases: list[Case | str]
    """For each test, its case or why it has none."""
    model: str
    changes: dict[str, Any]

    @classmethod
    def plan(cls, database: Path, overrides: Overrides, sheet: str | None = None) -> "Validation":
        changes, tests = parse_overrides(overrides), read_database(database, sheet)
        model = changes.get("spalling.model", RECOMMENDED)
        cases: list[Case | str] = []
        invalid = []
        for test in tests:
            try:
                cases.append(build_case(test.case_data(model), changes, "test", "this test"))
            except Skipped as reason:
                cases.append(str(reason))
            except InputError as error:
                invalid.append(str(error).removeprefix("this test").lstrip(":, "))
                cases.append(invalid[-1])
        if not any(isinstance(case, Case) for case in cases):
            raise InputError(f"{database}: none of its tests can be run: {(invalid or cases)[0]}")
        return cls(tests, cases, model, changes)

    @property
    def valid(self) -> list[Case]:
        return [case for case in self.cases if isinstance(case, Case)]

    name = "validation"

    def identity(self, digest: Digest) -> str:
        cases = self.valid
        if digest.release:
            cases = cases_as_built_by(digest.release, self.tests, self.changes) or cases
        return digest(cases[0], [digest(case) for case in cases])

    def is_stored_in(self, out: Path) -> bool:
        """Release 0.1 read some rows otherwise, so its digest may not come out again."""
        scores = read_json(out / "scores.json") or {}
        if not scores or "brier" in scores or self.changes.keys() - {"spalling.model"}:
            return False
        is_same = self.changes.get("spalling.model", "poro-mechanical") == scores.get("model")
        return is_same and [row["id"] for row in load_study(out).found] == [
            t.name for t in self.tests
        ]

    def run(self, pool: Pool) -> list[Row]:
        outcomes = iter(pool.run(self.valid))
        return [
            _row(test, case, Answer("skipped") if isinstance(case, str) else next(outcomes).answer)
            for test, case in zip(self.tests, self.cases, strict=True)
        ]

    def write(self, out: Path, rows: Sequence[Row], report: bool) -> None:
        write_csv(out / "validation.csv", list(rows[0]), (list(row.values()) for row in rows))
        if any(row["status"] == "interrupted" for row in rows):
            return  # a score on part of the tests would mislead
        scores = {"format": FORMAT, "model": self.model} | with_studies(rows)
        write_json(out / "scores.json", scores)
        if report:
            from spall_fenics.report.study_pages import validation_page

            validation_page(out, scores, rows)
