"""The runs that follow a case's own: without spalling, under its other load cases, of the user's
furnace tests, and the trials that find its allowance."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from spall_fenics.case.given_spalling import with_given_spalling
from spall_fenics.case.load import load_case, specimen_case
from spall_fenics.case.load_cases import GIVEN, OWN_WEIGHT, LoadCase, other_load_cases
from spall_fenics.case.schema import Case
from spall_fenics.case.write import case_toml
from spall_fenics.errors import InputError
from spall_fenics.judgement import chances_asked_of, is_judged_by_its_own_run
from spall_fenics.methods.trials import trial_of
from spall_fenics.methods.worst_load_case import under_the_worst
from spall_fenics.models.select import plugin_errors
from spall_fenics.physics.water import AIR_PRESSURE
from spall_fenics.results.answer import Answer, LoadCaseRun
from spall_fenics.results.member_figures import uplift_warning
from spall_fenics.runtime.ranks import Comm, any_rank, on_root
from spall_fenics.runtime.signals import stop_requested
from spall_fenics.solver.loop import Simulation
from spall_fenics.verdict import allowance, own_tests
from spall_fenics.verdict.allowance import Allowance, Trial
from spall_fenics.verdict.check import State, all_met, of_analysis
from spall_fenics.verdict.likely_allowance import Intact, likely_allowance
from spall_fenics.verdict.odds import Odds, odds_of, stored_odds

WITHOUT_SPALLING = "Without spalling"
"""The stage of that run, under the given load."""
_WITHIN_A_STEP = np.linspace(0.0, 1.0, 41)  # shares of it, as F has a narrow peak in θ
_specimens: dict[str, Answer] = {}
"""By their cases, since a study asks for the same ones in every run."""


class CutShort(Exception):
    """A further run gave no answer."""

    def __init__(self, status: str, stage: str, reason: str = "") -> None:
        self.status, self.stage, self.reason = status, stage, reason


def further_case(case: Case, changes: Mapping[str, Any]) -> Case:
    """Nobody sees its history or its fields."""
    return load_case(case, {**changes, "output.interval_s": 1e6, "output.field_interval_s": 1e6})


def model_odds(case: Case, answer: Answer) -> Odds | None:
    """Before any tests of the user's."""
    return odds_of(case, run) if (run := answer.model_run) else None


@dataclass
class FurtherRuns:
    """Of a finished run. Each stage adds to its `answer` only once that stage is complete."""

    case: Case
    answer: Answer
    comm: Comm
    run: Callable[[Case, str, bool], Answer]
    """A brief run of a case, under a stage's name, which may end at its first failure."""
    _intact: dict[str, Answer] = field(default_factory=dict)
    """The runs without spalling, by load case."""
    _load_cases: dict[str, Answer] = field(default_factory=dict)
    """The runs that the other load cases are judged by."""
    _trials: dict[tuple[str, float], Trial] = field(default_factory=dict)
    """By load case and depth."""

    def _changed(self, changes: Mapping[str, Any]) -> Case:
        make = partial(further_case, self.case, changes)
        return on_root(self.comm, make) if self.comm else make()

    def _run(self, case: Case, label: str, stage: str, until_it_fails: bool = False) -> Answer:
        found = self.run(case, label, until_it_fails)
        if found.status == "interrupted":
            raise CutShort(found.status, stage)
        return found

    def _needed(self, changes: Mapping[str, Any], name: str) -> Answer:
        """A run without which there is no verdict."""
        stage = f"the run {name}"
        found = self._run(self._changed(changes), name.capitalize(), stage)
        if not found.is_finished:
            raise CutShort(found.status, stage, found.warnings[0])
        return found

    def _without_spalling(self, load: LoadCase) -> Answer:
        is_the_own_run = (
            load is GIVEN and self.answer.is_finished and not self.answer.spalling_depth_mm
        )
        return self.answer if is_the_own_run else self._intact_run(load)

    def _intact_run(self, load: LoadCase) -> Answer:
        if load.name not in self._intact:
            changes = with_given_spalling(self.case, None) | load.changes
            name = WITHOUT_SPALLING.lower() if load is GIVEN else f"under {load.words}"
            self._intact[load.name] = self._needed(changes, name)
        return self._intact[load.name]

    def _add_checks(self, run: Answer, load: LoadCase) -> None:
        """Spalling that is given shows nothing of a depth that the case itself cannot compute."""
        own = self.answer.criteria
        checks = (
            replace(check, load_case=load.name)
            for check in run.checks
            if check.state is State.OUT_OF_SCOPE or not own[check.criterion].not_assessed
        )
        self.answer = replace(self.answer, checks=(*self.answer.checks, *checks))

    def add_without_spalling(self, explain: bool) -> None:
        answer = self.answer
        decides = bool(answer.criteria) and not is_judged_by_its_own_run(self.case)
        if decides and answer.spalling_depth_mm:
            self._add_checks(self._without_spalling(GIVEN), GIVEN)
        if explain and answer.rating is not None:
            rating = self._without_spalling(GIVEN).rating
            self.answer = replace(self.answer, rating_without_spalling=rating)

    def add_load_cases(self) -> None:
        for load in other_load_cases(self.case):
            if is_judged_by_its_own_run(self.case):
                run = self._needed(load.changes, f"under {load.words}")
            else:
                run = self._without_spalling(load)
            self._add_checks(run, load)
            self._load_cases[load.name] = run
            if run.uplift and not self.answer.uplift:
                warning = f"Under {load.words}: {uplift_warning(self.case, run.uplift)}"
                self.answer = replace(self.answer, uplift=run.uplift).warned(warning)
            if load.name == OWN_WEIGHT:
                found = LoadCaseRun(load.changes["member.load_kN_m"], run.status, run.failure)
                self.answer = replace(self.answer, under_own_weight=found)

    def add_onset_without_pressure(self) -> None:
        """When F would reach 1 by stress alone, were the concrete to stay in place."""
        still = {"spalling.model": "none", "time.tolerance": 5e-3}
        case = self._changed(with_given_spalling(self.case, None) | still)
        with plugin_errors(case), Simulation(case, self.comm) as simulation:
            for state in simulation.states(simulation.start):
                if any_rank(self.comm, stop_requested()):
                    break
                new, old = state.levels[:2]
                fields = {
                    name: before + _WITHIN_A_STEP[:, None] * (after - before)
                    for name, before, after in zip(state.names, old.values, new.values, strict=True)
                }
                fields |= {"P": 0.0 * fields["P"], "P_a": 0.0 * fields["P"] + AIR_PRESSURE}
                failed = simulation.model.failure(fields).max(axis=1) > 1
                if failed.any():
                    time = old.time + _WITHIN_A_STEP[failed.argmax()] * (new.time - old.time)
                    self.answer = replace(self.answer, onset_without_pressure_min=float(time) / 60)
                    return
        if simulation.status == "interrupted":
            raise CutShort("interrupted", "the run without pore pressure")

    def _specimen(self, source: Any) -> tuple[Case, float]:
        """Its case, and the centre of its odds."""
        case, found = self.case, self.answer
        if source is not None:
            case = on_root(self.comm, lambda: specimen_case(self.case, source))
            if (key := case_toml(case)) not in _specimens or self.comm.size > 1:
                _specimens[key] = self._run(case, "A furnace test", "the run of a furnace test")
            found = _specimens[key]
        if not (found.is_finished and (odds := model_odds(case, found))):
            why = " ".join(found.warnings[:1])
            raise InputError(
                f"{self.case._name}: concrete.tests: {case.title} gave no answer. {why}"
            )
        return case, odds.spread.mean

    def add_odds(self) -> None:
        """With the user's own tests, or not at all."""
        case, odds = self.case, model_odds(self.case, self.answer)
        if not odds:
            return
        specimens, tests, doubts = [], [], list[str]()
        for test in (case.concrete and case.concrete.tests) or ():
            tested, expected = self._specimen(test.case)
            specimens += [own_tests.Specimen(tested, expected, depth) for depth in test.spalled_mm]
            is_alike = own_tests.is_same_set_up(tested, case)
            tests.append(own_tests.OwnTest(tested.title, test.spalled_mm, is_alike))
            doubts += own_tests.doubts_of(tested, case)
        if tests:
            one_more = own_tests.with_one_more(odds, case, specimens)
            found = own_tests.OwnTests(tuple(tests), odds.figures(), one_more.figures())
            self.answer = replace(self.answer, own_tests=found).warned(*doubts)
            odds = own_tests.updated(odds, case, specimens)
        self.answer = replace(self.answer, odds=odds.figures())

    def _trial(self, load: LoadCase, depth_mm: float) -> Trial:
        if (load.name, depth_mm) not in self._trials:
            self._trials[load.name, depth_mm] = self._new_trial(load, depth_mm)
        return self._trials[load.name, depth_mm]

    def _new_trial(self, load: LoadCase, depth_mm: float) -> Trial:
        case = self.case
        changes = with_given_spalling(case, allowance.early_and_fast(case, depth_mm)) | load.changes
        changes["time.duration_min"] = allowance.trial_minutes(case)
        if "spalling_depth_mm" in case.limits:  # the search keeps within it
            changes["criteria.spalling_depth_mm"] = depth_mm + 1.0
        label, stage = f"Allowance, {depth_mm:g} mm", "the search for its allowance"
        found = self._run(self._changed(changes), label, stage, until_it_fails=True)
        if found.status == "failed":
            self.answer = self.answer.warned(
                f"The allowance's trial at {depth_mm:g} mm gave no answer, and counts as failing."
            )
        return trial_of(case, found, depth_mm, load.name)

    def _allowance(self, others: Iterable[LoadCase] | None = None) -> Allowance:
        """Each further load case is first tried at the allowance that stands so far."""
        case, least = self.case, None
        # Whether the model's run spalls is not known ahead, and must not change the trials.
        intact = self._intact_run if case.predicts_spalling else self._without_spalling
        for load in (GIVEN, *(other_load_cases(case) if others is None else others)):
            trial = partial(self._trial, load)
            whole = intact(load)
            known = [trial_of(case, whole, 0.0, load.name)]
            if not known[0].holds:
                return allowance.allowance_of(known)
            failing = least.depth_mm or 0.0 if least else allowance.beyond_hope(case)
            if least and failing:
                known.append(trial(failing))
            if not (least and known[-1].holds):
                shown = Intact(whole.utilisation, whole.bars_C, whole.end_time_min)
                trials = allowance.search(
                    case, known, failing, trial, likely_allowance(case, shown)
                )
                least = allowance.allowance_of(trials)
        return least or Allowance(None)

    def foresee(self) -> None:
        """Make the runs that the verdict is likely to need, before the case's own has ended. The
        other load cases are taken from the last, to meet those who take them from the first."""
        self._intact_run(GIVEN)
        if self.case.limits.keys() - {"spalling_depth_mm"} or self.case.required_minutes:
            self._allowance(other_load_cases(self.case)[::-1])

    def _with_chance(self, found: Allowance) -> Answer:
        case, answer = self.case, replace(self.answer, allowance=found)

        def chance(odds: Odds | None) -> float | None:
            if odds is None:
                return None
            return 0.0 if found.depth_mm is None else odds.within(found.depth_mm)

        if own := answer.own_tests:
            before, more = (
                replace(figures, pass_probability=chance(stored_odds(case, figures)))
                for figures in (own.before, own.with_one_more)
            )
            answer = replace(answer, own_tests=replace(own, before=before, with_one_more=more))
        return replace(answer, pass_probability=chance(stored_odds(case, answer.odds)))

    def add_allowance(self) -> None:
        case, answer = self.case, self.answer
        assessed = [name for name, own in answer.criteria.items() if not own.not_assessed]
        if assessed == ["spalling_depth_mm"]:
            depth = min(case.limits["spalling_depth_mm"], case.geometry.sides_mm[0])
            self.answer = self._with_chance(Allowance(depth))
        elif assessed and not any(
            check.state is State.NOT_SHOWN for check in of_analysis(answer.checks)
        ):
            self.answer = self._with_chance(self._allowance())

    def _holds_with(self, depth_mm: float) -> bool:
        """Of a member that holds without spalling."""
        loads = (GIVEN, *other_load_cases(self.case))
        depths = sorted({allowance.on_the_way_to(self.case, depth_mm), depth_mm} - {0.0})
        return all(self._trial(load, depth).holds for depth in depths for load in loads)

    def add_least_chance(self) -> None:
        """In place of the allowance, where only the verdict is wanted: one trial at the depth that
        each chance of the verdict asks for. The `pass_probability` is then a lower bound, on the
        same side of each of those chances as the true one."""
        case, checks = self.case, of_analysis(self.answer.checks)
        odds = stored_odds(case, self.answer.odds)
        assessed = {check.criterion for check in checks if check.state is not State.OUT_OF_SCOPE}
        if not (odds and assessed) or any(check.state is State.NOT_SHOWN for check in checks):
            return
        if assessed == {"spalling_depth_mm"}:  # its allowance needs no trial
            self.add_allowance()
            return
        chance = 0.0
        if all_met(check for check in checks if not check.with_spalling):
            for asked in chances_asked_of(case):
                depth = allowance.depth_asked(case, odds, asked)
                if depth is not None and self._holds_with(depth):
                    chance = odds.within(depth)
                    break
        self.answer = replace(self.answer, pass_probability=chance)

    def _after(self, *stages: Callable[[], None]) -> Answer:
        try:
            for stage in stages:
                stage()
        except CutShort as end:
            warnings = (*filter(None, [end.reason]), *self.answer.warnings)
            return replace(self.answer, status=end.status, stopped_in=end.stage, warnings=warnings)
        are_intact = not is_judged_by_its_own_run(self.case)
        return under_the_worst(self.case, self.answer, self._load_cases, are_intact)

    def for_a_verdict(self) -> Answer:
        """With as few runs as give the verdict of `completed`."""
        without_spalling = partial(self.add_without_spalling, explain=False)
        return self._after(
            self.add_odds, without_spalling, self.add_load_cases, self.add_least_chance
        )

    def with_its_allowance(self) -> Answer:
        """After `for_a_verdict`."""
        return self._after(self.add_allowance)

    def _add_all(self, with_allowance: bool, explain: bool) -> None:
        case = self.case
        self.add_odds()
        self.add_without_spalling(explain)
        if explain or self.answer.criteria:
            self.add_load_cases()
        if with_allowance or (case.criteria and case.criteria.confidence):
            self.add_allowance()
        spalls_dry = case.spalling_model.spalls_dry and not case.is_solid
        if explain and spalls_dry and self.answer.pore_pressure_share:
            self.add_onset_without_pressure()

    def completed(self, with_allowance: bool, explain: bool) -> Answer:
        """A confidence always needs the allowance."""
        return self._after(partial(self._add_all, with_allowance, explain))
