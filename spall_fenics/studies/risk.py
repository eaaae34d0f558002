"""An ensemble over the model's own scatter and the user's uncertain keys."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from math import exp, log
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np

from spall_fenics.case.cautions import input_warnings
from spall_fenics.case.load import load_case
from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError
from spall_fenics.results.files import write_csv, write_json
from spall_fenics.results.result import FINISHED, Record
from spall_fenics.studies.parameters import check_key
from spall_fenics.studies.pool import MOST_RUNS, Outcome, Pool, digest, not_run
from spall_fenics.studies.uncertain import distribution
from spall_fenics.verdict.criteria import meets_what_is_judged
from spall_fenics.verdict.odds import widening

FORMAT = 1
RUNS, _FEW_RUNS = 64, 1000
_TIMES, _PERCENTILES = 121, (10, 25, 50, 75, 90)
_OF_SPEED = 0.3
"""The share of the depth's scatter that is given to the speed. The scatter of F makes most of it:
with this, an ensemble's range is about that of the furnace tests."""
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
)


def _scattered(case: Case, of_failure: float, of_speed: float) -> dict[str, float]:
    """The keys of a specimen at these shares of the model's scatter."""
    scatter = case.spalling_model.scatter
    if not (scatter and case.predicts_spalling and case.concrete):
        return {}
    wider = widening(case)
    factor = exp(wider * scatter.width * log(of_failure / (1.0 - of_failure))) / scatter.even
    spread = NormalDist(scatter.bias, _OF_SPEED * wider**0.5 * scatter.depth)
    keys = case.spalling_model.faster(exp(spread.inv_cdf(of_speed)))
    susceptibility = min(max(case.concrete.susceptibility * factor, 0.05), 20.0)
    return {"concrete.susceptibility": susceptibility} | {
        f"spalling.{k}": v for k, v in keys.items()
    }


def _event(summary: dict[str, Any], name: str) -> float:
    """In min; infinite if it does not happen. The steel is hot at its criterion, if it has one."""
    if summary["status"] == "overloaded":
        return 0.0 if name == "collapse" else np.inf
    minutes = summary[_EVENTS[name]]
    if name == "hot_steel" and "steel_C" in summary["criteria"]:
        minutes = summary["criteria"]["steel_C"]["failed_at_min"]
    return np.inf if minutes is None else minutes


@dataclass(frozen=True)
class Risk:
    case: Case
    uncertain: dict[str, str]
    draws: list[dict[str, Any]]
    cases: list[Case | str]
    """The case of each draw, or why there is none."""

    @classmethod
    def plan(cls, case: Case, uncertain: Mapping[str, Any], runs: int, seed: int) -> "Risk":
        from scipy.stats import qmc

        if not (4 <= runs <= MOST_RUNS and seed >= 0):
            raise InputError(f"--runs must be from 4 to {MOST_RUNS:,}, and --seed at least 0.")
        for key in uncertain:
            check_key(key, "--uncertain")
        forms = {key: distribution(key, said) for key, said in uncertain.items()}
        if not (forms or _scattered(case, 0.5, 0.5)):
            fix = 'Choose model = "flaking", or give --uncertain KEY=LOW:HIGH'
            raise InputError(f"{case._name}: nothing in it is uncertain. {fix}.")
        draws, cases = [], list[Case | str]()
        # Left as drawn, the columns of a small hypercube are correlated by chance.
        mixing = "random-cd" if runs <= _FEW_RUNS else None
        cube = qmc.LatinHypercube(2 + len(forms), scramble=False, optimization=mixing, seed=seed)
        for shares in cube.random(runs).tolist():
            draw = {key: form(s) for (key, form), s in zip(forms.items(), shares[2:], strict=True)}
            try:
                drawn = load_case(case, draw)
                draw |= (scatter := _scattered(drawn, *shares[:2]))
                cases.append(load_case(drawn, scatter))
            except InputError as error:
                cases.append(str(error).replace("by --set", "by --uncertain"))
            draws.append(draw)
        if sum(isinstance(drawn, Case) for drawn in cases) < 0.5 * runs:
            raise InputError(next(drawn for drawn in cases if isinstance(drawn, str)))
        return cls(case, {key: str(said) for key, said in uncertain.items()}, draws, cases)

    @property
    def name(self) -> str:
        return f"{self.case._name}-risk"

    @property
    def identity(self) -> str:
        return digest(self.case, self.draws)

    @property
    def _minutes(self) -> Any:
        return np.linspace(0.0, self.case.time.duration_min, _TIMES)

    def _keep(self, result: Record) -> Outcome:
        history = result.history
        return {
            "depths": np.interp(
                60.0 * self._minutes, history["time_s"], history["spalling_depth_mm"]
            ).tolist()
        }

    def _warnings(self, summaries: list[dict[str, Any]]) -> list[str]:
        found, count = [], Counter(summary["status"] for summary in summaries)
        words = {
            "invalid": "are no valid case and are left out",
            "failed": "failed and count as not passing",
        }
        for status in count.keys() & words.keys():
            first = next(s["warnings"][0] for s in summaries if s["status"] == status)
            found.append(f"{count[status]} of the runs {words[status]}. The first: {first}")
        return sorted(found) + input_warnings(self.case)

    def run(self, pool: Pool) -> dict[str, Any]:
        """The content of risk.json."""
        done = iter(
            pool.finished([case for case in self.cases if isinstance(case, Case)], keep=self._keep)
        )
        outcomes = [not_run("invalid", c) if isinstance(c, str) else next(done) for c in self.cases]
        summaries = [outcome["summary"] for outcome in outcomes]
        ended = [outcome for outcome in outcomes if outcome["summary"]["status"] in FINISHED]
        if not ended:
            raise InputError(f"None of the runs ended. {summaries[0]['warnings'][0]}")
        known = [s for s in summaries if s["status"] in (*FINISHED, "overloaded")]
        has_steel = ended[0]["summary"]["steel_peak_C"] is not None
        applies = {
            "bare_steel": has_steel,
            "hot_steel": has_steel,
            "collapse": bool(self.case.force or self.case.is_bent),
        }
        chances = {
            name: (np.array([[_event(s, name)] for s in known]) <= self._minutes)
            .mean(axis=0)
            .tolist()
            for name in _EVENTS
            if applies.get(name, True)
        }
        fan = np.percentile([outcome["depths"] for outcome in ended], _PERCENTILES, axis=0)
        passes = [bool(meets_what_is_judged(s)) for s in summaries if s["status"] != "invalid"]
        chance = float(np.mean(passes)) if ended[0]["summary"]["criteria"] else None
        return {
            "format": FORMAT,
            "runs": len(ended),
            "uncertain": self.uncertain,
            **{f"{name}_probability": curve[-1] for name, curve in chances.items()},
            "pass_probability": chance,
            "median_depth_mm": float(fan[2, -1]),
            "depth_range_mm": fan[[0, -1], -1].tolist(),
            "time_min": self._minutes.tolist(),
            "depth_percentiles_mm": dict(zip(map(str, _PERCENTILES), fan.tolist(), strict=True)),
            "chances": chances,
            "members": [
                d | {k: s.get(k) for k in _COLUMNS}
                for d, s in zip(self.draws, summaries, strict=True)
            ],
            "warnings": self._warnings(summaries),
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
