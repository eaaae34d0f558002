"""The questions that take more runs: the allowance, the user's own tests, and a run's causes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from spall_fenics.case.load import load_case, specimen_case
from spall_fenics.case.schema import Case
from spall_fenics.case.write import case_toml
from spall_fenics.errors import InputError
from spall_fenics.models.select import plugin_errors
from spall_fenics.physics.water import AIR_PRESSURE
from spall_fenics.results.result import FINISHED
from spall_fenics.results.summary import Summary
from spall_fenics.runtime.ranks import Comm, on_root
from spall_fenics.solver.loop import Simulation
from spall_fenics.verdict import allowance, own_tests
from spall_fenics.verdict.criteria import is_sure_enough
from spall_fenics.verdict.odds import stored_odds

_LONGER_STEPS = 8.0
"""Times the tolerance, which doubles the steps of a run whose spalling is given."""
_LARGER_CELLS = 2.0
"""Times a wet section's surface cells, which are fine for the peak of F that such a run ignores."""
_GRAVITY = 9.81  # m/s²
_specimens: dict[str, Summary] = {}
"""By their cases, since a study asks for the same ones in every run."""


class Interrupted(Exception):
    """A signal ended a further run."""


def with_given_spalling(case: Case, schedule: dict[str, float] | None) -> dict[str, Any]:
    """The changes that give the case this schedule of `prescribed`, or faces that stay. Its
    concrete and its pits remain those of its own spalling model."""
    keys = schedule or {"onset_min": 0.0, "speed_mm_min": 1.0, "final_depth_mm": 0.0}
    has_pits = case.spalling_model.pit_beyond(1e-3) > 0.0
    spalling: dict[str, Any] = {**keys, "model": "prescribed", "pits": has_pits}
    changes: dict[str, Any] = {"spalling": spalling, "time.step_s": None}
    changes["time.tolerance"] = min(_LONGER_STEPS * case.time.tolerance, 0.02)
    if case.is_wet and not (case.is_wall or case.geometry.surface_cell_mm):
        cells = case.geometry.cell_sizes(wet=True)
        changes["geometry.surface_cell_mm"] = 1e3 * _LARGER_CELLS * cells.corner
        changes["geometry.core_cell_mm"] = 1e3 * cells.core
    if case.criteria:
        changes["criteria.confidence"] = None
    if concrete := case.concrete:
        law, fibres = case.material, concrete.pp_fibres_kg_m3
        changes["concrete.tests"] = None
        changes["concrete.steam"] = "superheated" if law.superheated else "paper"
        changes["concrete.tensile_strength_MPa"] = law.tensile_strength / 1e6
        spalling["fibre_gain_m3_kg"] = min(law.fibre_gain / (fibres or 1.0), 1e4)
    return changes


@dataclass(frozen=True)
class FurtherRuns:
    """Of a finished run, whose `figures` they add to."""

    case: Case
    figures: Summary
    comm: Comm
    run: Callable[[Case, str, bool], Summary]
    """A brief run of a case, under a stage's name, which may end at its first failure."""

    def _changed(self, changes: dict[str, Any]) -> Case:
        unseen = {"output.interval_s": 1e6, "output.field_interval_s": 1e6}
        return on_root(self.comm, lambda: load_case(self.case, changes | unseen))

    def _run(self, case: Case, stage: str, until_it_fails: bool = False) -> Summary:
        found = self.run(case, stage, until_it_fails)
        if found["status"] == "interrupted":
            raise Interrupted
        return found

    def onset_without_pressure(self) -> float | None:
        """In min: when F would reach 1 by stress alone, were the concrete to stay in place."""
        still = {"spalling.model": "none", "time.tolerance": 5e-3}
        case = self._changed(with_given_spalling(self.case, None) | still)
        shares = np.linspace(0.0, 1.0, 41)  # within a step, as F has a narrow peak in θ
        with plugin_errors(case), Simulation(case, self.comm) as simulation:
            for state in simulation.states(simulation.start):
                new, old = state.levels[:2]
                fields = {
                    name: before + shares[:, None] * (after - before)
                    for name, before, after in zip(state.names, old.values, new.values, strict=True)
                }
                fields |= {"P": 0.0 * fields["P"], "P_a": 0.0 * fields["P"] + AIR_PRESSURE}
                failed = simulation.model.failure(fields).max(axis=1) > 1
                if failed.any():
                    return float(old.time + shares[failed.argmax()] * (new.time - old.time)) / 60.0
        return None

    @cached_property
    def without_spalling(self) -> Summary:
        if not self.figures["spalling_depth_mm"]:
            return self.figures
        return self._run(self._changed(with_given_spalling(self.case, None)), "Without spalling")

    def add_least_load(self) -> None:
        """Under less load the fire's hogging reaches further, perhaps past the ends of the bars."""
        case, member = self.case, self.case.member
        if not (member and member.spans_m and member.load_kN_m):
            return
        length, extents = sum(member.spans_m), (bars.extent for bars in case.reinforcement or ())
        weight = round(1e-3 * _GRAVITY * case.bulk[0] * case.area, 2)
        if weight >= member.load_kN_m or all(a <= 0.0 and b >= length for a, b in extents):
            return
        found = self._run(self._changed({"member.load_kN_m": weight}), "Under its own weight")
        lighter = {"load_kN_m": weight, "status": found["status"], "failure": found.get("failure")}
        self.figures["under_own_weight"] = lighter

    def _specimen(self, source: Any) -> tuple[Case, float]:
        """Its case, and the centre of its odds."""
        case, found = self.case, self.figures
        if source is not None:
            case = on_root(self.comm, lambda: specimen_case(self.case, source))
            if (key := case_toml(case)) not in _specimens or self.comm.size > 1:
                _specimens[key] = self._run(case, "A furnace test")
            found = _specimens[key]
        if found["status"] not in FINISHED:
            why = found["warnings"][0]
            raise InputError(
                f"{self.case._name}: concrete.tests: {case.title} gave no answer. {why}"
            )
        return case, found["log_depth"]["mean"]

    def add_own_tests(self) -> None:
        case, odds = self.case, stored_odds(self.case, self.figures)
        if not (odds and case.concrete and case.concrete.tests):
            return
        specimens, rows = [], []
        for test in case.concrete.tests:
            tested, expected = self._specimen(test.case)
            specimens += [own_tests.Specimen(tested, expected, depth) for depth in test.spalled_mm]
            is_alike = own_tests.is_same_set_up(tested, case)
            depths = [*test.spalled_mm]
            rows.append({"title": tested.title, "spalled_mm": depths, "same_set_up": is_alike})
            self.figures["warnings"] += _doubts_of(tested, case)
        self.figures["own_tests"] = {
            "tests": rows,
            "before": odds.figures(),
            "with_one_more": own_tests.with_one_more(odds, case, specimens).figures(),
        }
        self.figures.update(own_tests.updated(odds, case, specimens).figures())

    def _trial(self, depth_mm: float) -> allowance.Trial:
        case = self.case
        schedule = allowance.early_and_fast(case, depth_mm, self.figures["spalling_onset_min"])
        changes = with_given_spalling(case, schedule)
        changes |= {"time.duration_min": allowance.trial_minutes(case)}
        if "spalling_depth_mm" in case.limits:  # the search keeps within it
            changes["criteria.spalling_depth_mm"] = depth_mm + 1.0
        found = self._run(self._changed(changes), f"Allowance, {depth_mm:g} mm", True)
        if found["status"] == "failed":
            text = (
                f"The allowance's trial at {depth_mm:g} mm gave no answer, and counts as failing."
            )
            self.figures["warnings"].append(text)
        return allowance.trial_of(case, depth_mm, found)

    def add_allowance(self) -> None:
        case, figures = self.case, self.figures
        judged = [name for name, e in figures["criteria"].items() if not e.get("not_assessed")]
        if not judged or case.time.duration_min < max(case.required_minutes.values(), default=0):
            return
        trials = []
        if judged != ["spalling_depth_mm"]:
            intact = allowance.trial_of(case, 0.0, self.without_spalling)
            trials = allowance.search(case, intact, self._trial)
        figures.update(allowance.figures(case, trials, stored_odds(case, figures)))
        own = figures.get("own_tests", {})
        for other in (own[name] for name in ("before", "with_one_more") if own):
            odds = stored_odds(case, other)
            other["pass_probability"] = allowance.figures(case, trials, odds)["pass_probability"]
        figures["passed"] = is_sure_enough(case, figures)


def _doubts_of(specimen: Case, member: Case) -> list[str]:
    found = []
    if not own_tests.is_same_mix(specimen, member):
        found.append(
            f"The furnace test “{specimen.title}” has another strength or other fibres "
            "than this member. It counts as another set-up. Remove it if it is another mix."
        )
    if specimen is not member and specimen.is_wall and not specimen.geometry.specimen_width_mm:
        found.append(
            f"The furnace test “{specimen.title}” is taken to be at least 1200 mm wide. "
            "A narrower one spalls less than the member will: give its geometry.specimen_width_mm."
        )
    return found
