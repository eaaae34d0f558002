"""An ensemble over the distribution of the depth, and over the user's uncertain keys."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.case.cautions import input_warnings
from spall_fenics.case.given_spalling import with_given_spalling
from spall_fenics.case.load import load_case
from spall_fenics.case.schema import Case
from spall_fenics.case.specimen_checks import refuse_a_solid
from spall_fenics.errors import InputError
from spall_fenics.physics.ops import Array
from spall_fenics.results.answer import Answer
from spall_fenics.results.files import write_csv, write_json
from spall_fenics.results.result import Record
from spall_fenics.studies.earlier import scattered_keys
from spall_fenics.studies.identity import Digest
from spall_fenics.studies.parameters import check_key
from spall_fenics.studies.pool import MOST_RUNS, Outcome, Pool, not_run
from spall_fenics.studies.uncertain import distribution
from spall_fenics.verdict.check import all_met
from spall_fenics.verdict.odds import stored_odds
from spall_fenics.verdict.wording import left_out

FORMAT = 1
RUNS, _FEW_RUNS = 64, 1000
_TIMES, _PERCENTILES = 121, (10, 25, 50, 75, 90)
_SPEEDS = (1.0, 4.5)  # mm/min, as furnaces show
_LONGEST_SPALLING = 30.0  # min; a deep loss is that much faster
_LATEST_ONSET = 0.8  # of the run
_EVENTS = {
    "spalling": "spalling_onset_min",
    "bare_steel": "cover_exposed_min",
    "hot_steel": "steel_critical_min",
    "collapse": "collapse_time_min",
}
_COLUMNS = (
    "status",
    "spalling_depth_mm",
    "deepest_pit_mm",
    *_EVENTS.values(),
    "steel_peak_C",
    "passed",
    "verdict",
    "peak_pressure_MPa",
)


def _schedule(case: Case, run: Answer, shares: list[float]) -> dict[str, float] | None:
    """How a specimen spalls, at these shares of the depths and the speeds. None if it is intact.

    It starts when the model's own run does, or else when that comes nearest to spalling.
    """
    odds, end = stored_odds(case, run.odds), case.time.duration_min
    if not (depth := round(odds.depth(shares[0]), 2) if odds else 0.0):
        return None
    onset = min(run.spalling_onset_min or run.peak_failure_min or 0.0, _LATEST_ONSET * end)
    usual = _SPEEDS[0] + shares[1] * (_SPEEDS[1] - _SPEEDS[0])
    speed = min(max(usual, depth / min(_LONGEST_SPALLING, end - onset)), 1000.0)
    return {"onset_min": onset, "speed_mm_min": speed, "final_depth_mm": depth}


def _event(answer: Answer, name: str) -> float:
    """In min; infinite if it does not happen. The steel is hot at its criterion, if it has one."""
    if answer.status == "overloaded":
        return 0.0 if name == "collapse" else np.inf
    limit = answer.criteria.get("steel_C")
    minutes = {
        "spalling": answer.spalling_onset_min,
        "bare_steel": answer.cover_exposed_min,
        "hot_steel": limit.failed_at_min if limit else answer.steel_critical_min,
        "collapse": answer.collapse_time_min,
    }[name]
    return np.inf if minutes is None else minutes


def _minutes_of(case: Case) -> Array:
    return np.linspace(0.0, case.time.duration_min, _TIMES)


def _depths(result: Record) -> dict[str, Any]:
    times, history = 60.0 * _minutes_of(result.case), result.history
    return {"depths": np.interp(times, history["time_s"], history["spalling_depth_mm"]).tolist()}


def _pressures(answers: list[Answer]) -> dict[str, float] | None:
    if not (peaks := [a.peak_pressure_MPa for a in answers if a.peak_pressure_MPa is not None]):
        return None
    return {str(share): float(np.percentile(peaks, share)) for share in _PERCENTILES}


@dataclass(frozen=True)
class Risk:
    case: Case
    uncertain: dict[str, str]
    draws: list[dict[str, Any]]
    cases: list[Case | str]
    """The case of each draw, or why there is none."""
    lots: list[list[float]]
    """Its place among the depths and the speeds of specimens."""

    @classmethod
    def plan(cls, case: Case, uncertain: Mapping[str, Any], runs: int, seed: int) -> "Risk":
        from scipy.stats import qmc

        refuse_a_solid(case, "a study of risk")
        if not (4 <= runs <= MOST_RUNS and seed >= 0):
            raise InputError(f"--runs must be from 4 to {MOST_RUNS:,}, and --seed at least 0.")
        for key in uncertain:
            check_key(key, "--uncertain")
        forms = {key: distribution(key, said) for key, said in uncertain.items()}
        if not (forms or case.has_odds):
            fix = 'Choose model = "flaking", or give --uncertain KEY=LOW:HIGH'
            raise InputError(f"{case._name}: nothing in it is uncertain. {fix}.")
        draws, lots, cases = [], [], list[Case | str]()
        no_confidence = {"criteria.confidence": None} if case.criteria else {}
        # Left as drawn, the columns of a small hypercube are correlated by chance.
        mixing = "random-cd" if runs <= _FEW_RUNS else None
        cube = qmc.LatinHypercube(2 + len(forms), scramble=False, optimization=mixing, seed=seed)
        for shares in cube.random(runs).tolist():
            draw = {key: form(s) for (key, form), s in zip(forms.items(), shares[2:], strict=True)}
            try:
                cases.append(load_case(case, draw | no_confidence))
            except InputError as error:
                cases.append(str(error).replace("by --set", "by --uncertain"))
            draws.append(draw)
            lots.append(shares[:2])
        if sum(isinstance(drawn, Case) for drawn in cases) < 0.5 * runs:
            raise InputError(next(drawn for drawn in cases if isinstance(drawn, str)))
        return cls(case, {key: str(said) for key, said in uncertain.items()}, draws, cases, lots)

    @property
    def name(self) -> str:
        return f"{self.case._name}-risk"

    def identity(self, digest: Digest) -> str:
        if not digest.release:
            return digest(self.case, self.draws, self.lots)
        drawn = zip(self.draws, self.cases, self.lots, strict=True)
        return digest(self.case, [draw | scattered_keys(case, *lot) for draw, case, lot in drawn])

    @property
    def _minutes(self) -> Any:
        return _minutes_of(self.case)

    def _warnings(self, answers: list[Answer]) -> list[str]:
        found, count = [], Counter(answer.status for answer in answers)
        words = {
            "invalid": "are no valid case and are left out",
            "failed": "failed and count as not passing",
        }
        for status in count.keys() & words.keys():
            first = next(answer.warnings[0] for answer in answers if answer.status == status)
            found.append(f"{count[status]} of the runs {words[status]}. The first: {first}")
        return sorted(found) + input_warnings(self.case)

    def _as_drawn(self, case: Case, outcome: Outcome, schedule: dict[str, float]) -> Outcome:
        """With the depth that was drawn, which a collapse does not shorten."""
        depth, lost = schedule["final_depth_mm"], self._minutes - schedule["onset_min"]
        pit = min(case.spalling_model.deepest_pit(depth), case.geometry.thickness_mm or np.inf)
        drawn = {"spalling_depth_mm": depth, "deepest_pit_mm": pit}
        drawn["spalling_onset_min"] = schedule["onset_min"]
        depths = np.clip(schedule["speed_mm_min"] * lost, 0.0, depth)
        return Outcome(outcome.summary | drawn, {"depths": depths})

    def _specimens(self, pool: Pool) -> list[Outcome]:
        """The model's run of a draw gives its odds. It is then run with a depth from those."""
        valid = [
            (c, lot) for c, lot in zip(self.cases, self.lots, strict=True) if isinstance(c, Case)
        ]
        outcomes = pool.finished([case for case, _ in valid], keep=_depths)
        schedules = {
            number: _schedule(case, run, lot)
            for number, (case, lot) in enumerate(valid)
            if case.has_odds and (run := outcomes[number].answer).is_finished
        }
        cases = [
            load_case(valid[number][0], with_given_spalling(valid[number][0], schedule))
            for number, schedule in schedules.items()
        ]
        drawn = zip(schedules.items(), pool.finished(cases, keep=_depths), strict=True)
        for (number, schedule), outcome in drawn:
            found = self._as_drawn(valid[number][0], outcome, schedule) if schedule else outcome
            # A face that is told to recede has no pressure of its own making.
            pressure = {"peak_pressure_MPa": outcomes[number].answer.peak_pressure_MPa}
            outcomes[number] = Outcome(found.summary | pressure, found.kept)
        return outcomes

    def run(self, pool: Pool) -> dict[str, Any]:
        """The content of risk.json."""
        done = iter(self._specimens(pool))
        outcomes = [not_run("invalid", c) if isinstance(c, str) else next(done) for c in self.cases]
        answers = [outcome.answer for outcome in outcomes]
        ended = [outcome for outcome in outcomes if outcome.answer.is_finished]
        if not ended:
            raise InputError(f"None of the runs ended. {answers[0].warnings[0]}")
        known = [a for a in answers if a.is_finished or a.status == "overloaded"]
        has_steel = ended[0].answer.steel_peak_C is not None
        applies = {
            "bare_steel": has_steel,
            "hot_steel": has_steel,
            "collapse": self.case.is_loaded,
        }
        # What happens as it cools counts at the end.
        times = np.append(self._minutes[:-1], self.case.latest_end / 60.0 + 1e-6)
        chances = {
            name: (np.array([[_event(s, name)] for s in known]) <= times).mean(axis=0).tolist()
            for name in _EVENTS
            if applies.get(name, True)
        }
        fan = np.percentile([outcome.kept["depths"] for outcome in ended], _PERCENTILES, axis=0)
        passes = [all_met(answer.checks) for answer in answers if answer.status != "invalid"]
        chance = float(np.mean(passes)) if ended[0].answer.criteria else None
        return {
            "format": FORMAT,
            "runs": len(ended),
            "uncertain": self.uncertain,
            **{f"{name}_probability": curve[-1] for name, curve in chances.items()},
            "pass_probability": chance,
            "not_assessed": left_out(ended[0].answer.checks),
            "median_depth_mm": float(fan[2, -1]),
            "depth_range_mm": fan[[0, -1], -1].tolist(),
            "peak_pressure_percentiles_MPa": _pressures([outcome.answer for outcome in ended]),
            "time_min": self._minutes.tolist(),
            "depth_percentiles_mm": dict(zip(map(str, _PERCENTILES), fan.tolist(), strict=True)),
            "chances": chances,
            "members": [
                draw | {key: outcome.summary.get(key) for key in _COLUMNS}
                for draw, outcome in zip(self.draws, outcomes, strict=True)
            ],
            "warnings": self._warnings(answers),
        }

    def write(self, out: Path, found: dict[str, Any], report: bool) -> None:
        header = [*max(found["members"], key=len)]
        write_csv(
            out / "risk.csv", header, ([row.get(k) for k in header] for row in found["members"])
        )
        write_json(out / "risk.json", {key: v for key, v in found.items() if key != "members"})
        if report:
            from spall_fenics.report.decision_pages import risk_page

            risk_page(out, self.case, found)
