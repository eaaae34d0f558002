"""The three examples of Beneš and Štefan (arXiv:1401.1152), run for the paper's result figures."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.case.load import load_case
from spall_fenics.case.schema import Case
from spall_fenics.case.shipped import shipped
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import ZERO_CELSIUS
from spall_fenics.results.files import write_json
from spall_fenics.results.paper_runs import FORMAT, PaperRun
from spall_fenics.results.result import Profile, Record
from spall_fenics.studies.identity import Digest
from spall_fenics.studies.pool import Outcome, Pool

_SPALLING_TIMES = (1.0, 10.0, 100.0)  # s: the paper's three values of γ
_STEPS = (None, 1.0)  # adaptive ones, and the paper's longest in s
_PROBES_MM = [2, 10, 20, 30, 40, 50]
_FIELDS = ("P_MPa", "T_C", "m_kg_m3", "m_d_kg_m3")
_MAP_DEPTHS = 121


def _listed(values: Array) -> list[float | None]:
    """For JSON, which has no NaN."""
    return [float(f"{value:.6g}") if np.isfinite(value) else None for value in values]


def _damage(case: Case, profile: Profile) -> dict[str, float]:
    P, T = 1e6 * profile["P_MPa"], profile["T_C"] + ZERO_CELSIUS
    hot = HotConcrete(case.material, P, T, profile["strain"])
    parts = {"whole": hot.damage, "mechanical": hot.mechanical_damage}
    return {name: D.max() for name, D in (parts | {"thermal": hot.thermal_damage}).items()}


def _spalling_time(case: Case) -> float | None:
    return case.spalling.characteristic_time_s if case.spalling else None


def _has_its_fields_drawn(case: Case) -> bool:
    """Of the runs of iso834, Figure 38 shows the one with the least γ and the shortest steps."""
    is_of_figure_38 = _spalling_time(case) == min(_SPALLING_TIMES) and case.time.step_s is None
    return case._name != "iso834" or is_of_figure_38


def _curves(result: Record) -> dict[str, Any]:
    """What the figures need of a run. The fields are put on fixed depths."""
    profiles = result.profiles
    depths = np.linspace(0.0, result.case.geometry.thickness_mm or 0.0, _MAP_DEPTHS)
    history = {name: _listed(values) for name, values in result.history.items()}
    curves = {"history": history, "depths_mm": depths.tolist()}
    if not _has_its_fields_drawn(result.case):
        return curves
    damage = [_damage(result.case, profile) for profile in profiles]
    return curves | {
        "times_min": [profile.time_s / 60.0 for profile in profiles],
        "damage": {name: [float(row[name]) for row in damage] for name in damage[0]},
        "fields": {name: [_on(depths, p, name) for p in profiles] for name in _FIELDS},
    }


def _on(depths: Array, profile: Profile, name: str) -> list[float | None]:
    """None where the concrete has spalled."""
    return _listed(np.interp(depths, profile.x_mm, profile[name], left=np.nan))


def _paper_run(case: Case, outcome: Outcome) -> PaperRun:
    answer = outcome.answer
    return PaperRun(
        example=case._name,
        step_s=case.time.step_s,
        spalling_time_s=_spalling_time(case),
        status=answer.status,
        warnings=list(outcome.summary["warnings"]),
        spalling_depth_mm=answer.spalling_depth_mm,
        peak_pressure_MPa=answer.peak_pressure_MPa,
        peak_failure=answer.peak_failure,
        **outcome.kept,
    )


@dataclass(frozen=True)
class Paper:
    cases: list[Case]
    name: str = "paper"

    @classmethod
    def plan(cls) -> "Paper":
        files = shipped()  # by path, or a user's file of the same name would be taken
        gauges = {"output.depths_mm": _PROBES_MM, "output.interval_s": 60}
        cases = [load_case(files[name], gauges) for name in ("kalifa", "mindeguia")]
        for step in _STEPS:
            for time in _SPALLING_TIMES:
                changes = {"time.step_s": step, "spalling.characteristic_time_s": time}
                cases.append(load_case(files["iso834"], changes))
        return cls(cases)

    def identity(self, digest: Digest) -> str:
        return digest(self.cases[0], "paper", [digest(case) for case in self.cases])

    def run(self, pool: Pool) -> list[PaperRun]:
        outcomes = pool.finished(self.cases, keep=_curves)
        return [_paper_run(*pair) for pair in zip(self.cases, outcomes, strict=True)]

    def write(self, out: Path, found: list[PaperRun], report: bool) -> None:
        write_json(out / "paper.json", {"format": FORMAT, "runs": [asdict(run) for run in found]})
        if report:
            from spall_fenics.report.paper_page import paper_page

            paper_page(out, found)
