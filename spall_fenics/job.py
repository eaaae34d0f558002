"""A case on a communicator: its time loop, its checkpoints, its further runs and its verdict."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.brief_runs import Run, SharedRuns
from spall_fenics.case.history_columns import Measured
from spall_fenics.case.schema import Case
from spall_fenics.further_runs import WITHOUT_SPALLING, FurtherRuns
from spall_fenics.judgement import THE_FIRE, judged
from spall_fenics.methods.analysis import checks_of
from spall_fenics.methods.code_answers import with_code_answers
from spall_fenics.methods.criteria import criteria_of
from spall_fenics.methods.isotherm import HotSection
from spall_fenics.models.select import plugin_errors
from spall_fenics.report.stages import without_spalling
from spall_fenics.results import checkpoint, folder
from spall_fenics.results.answer import Answer, Propped
from spall_fenics.results.checkpoint import EARLIER_CHECKS, EARLIER_MECHANICS, Checkpoint
from spall_fenics.results.comparison import convergence, gauge_errors
from spall_fenics.results.measure import measure
from spall_fenics.results.pieces import Piece, in_turn, whole_profiles
from spall_fenics.results.recorder import Recorder
from spall_fenics.results.result import Record
from spall_fenics.results.resume import as_begun, capture, restore, with_own_piece
from spall_fenics.runtime.ranks import Comm, alone, any_rank, on_root
from spall_fenics.runtime.signals import stop_requested
from spall_fenics.runtime.workers import Worker
from spall_fenics.solver.loop import Simulation
from spall_fenics.solver.replay import Replays
from spall_fenics.solver.state import State
from spall_fenics.structure.analysis import SPENT, StructuralAnalysis
from spall_fenics.structure.notes import Detail
from spall_fenics.verdict.criteria import asks_for_burnout, has_criteria

type Progress = Callable[[str, float, float], None]
"""Told the stage of the work, the time reached in s, and the spalling depth in mm."""

_CHECKPOINT_GAP, _CHECKPOINT_COST = 1.0, 0.01  # s at the least, and a share of the run at the most


def _if_propped(simulation: Simulation, recorder: Recorder, state: State) -> Propped | None:
    """How far the spalling would have gone: a collapse must not shorten the odds' depths.

    None if a signal ends this.
    """
    gauges, peaks, last = recorder.gauges, recorder.notes.peaks, state
    simulation.model.is_propped = True
    failure, of_faces = peaks["failure"], peaks.get("face_failure")
    for last in simulation.states(state):
        failure = max(failure, float(last.fields["F"].max()))
        if of_faces is not None:
            of_faces = float(np.fmax(of_faces, gauges.face_failure(last)))
        if any_rank(simulation.stepper.newton.comm, stop_requested()):
            return None
    if simulation.status == "interrupted":
        return None
    return Propped(gauges.mean_depth_mm(last), failure, of_faces)


def _hand_over_forces(analysis: StructuralAnalysis[State], simulation: Simulation) -> None:
    if forces := analysis.driving_forces():
        simulation.model.carry(*forces)


def _piece_of(saved: Checkpoint) -> Piece:
    return Piece.of(saved.arrays["numbers"], saved.result.profiles, saved.arrays["values"])


@dataclass(frozen=True)
class Job:
    """All ranks of the communicator take part."""

    case: Case
    comm: Comm
    progress: Progress | None = None
    out: Path | None = None
    measured: Measured | None = None
    kept: dict[str, Any] = field(default_factory=dict)
    """As in a checkpoint."""
    interim: Callable[[str], None] | None = None
    """Told what the member does without spalling, as soon as that is known."""
    replays: Replays = field(default_factory=Replays)

    @cached_property
    def _as_begun(self) -> tuple[Case, list[str]]:
        return as_begun(self.case, self.kept)

    def _answer(self, recorder: Recorder, state: State, status: str, reason: str = "") -> Answer:
        case = recorder.case
        recorder.analysis.catch_up()
        answer = measure(recorder, state, status, reason).warned(*self._as_begun[1])
        answer = replace(answer, criteria=criteria_of(case, answer, recorder.notes.events))
        estimated = dict(answer.estimated)
        if tensile := self.kept.get("concrete.tensile_strength_MPa"):
            estimated["tensile_strength_MPa"] = tensile
        return replace(
            answer,
            checks=checks_of(case, answer),
            stopped_in=THE_FIRE if status == "interrupted" else None,
            estimated=estimated,
            earlier_mechanics_min=self.kept.get(EARLIER_CHECKS, self.kept.get(EARLIER_MECHANICS)),
        )

    def _captured(self, answer: Answer, recorder: Recorder, state: State) -> Checkpoint:
        history, gauges = recorder.history(state), self.measured.gauges if self.measured else {}
        if self.measured:
            answer = replace(answer, measured=gauge_errors(history, gauges))
            answer = answer.warned(*self.measured.notes)
        profiles = recorder.all_profiles(state)
        result = Record(self.case, {}, history, profiles, gauges).with_answer(answer)
        return capture(result, recorder, state)

    def _conclude(self, saved: Checkpoint, answer: Answer) -> Record:
        """Give the answer its verdict and its date, and save it."""
        answer = replace(answer, date=date.today().isoformat())
        result = saved.result.with_answer(judged(self._as_begun[0], answer))

        def write(pieces: Iterable[Piece] = ()) -> None:
            if self.out is not None:
                checkpoint.save(self.out, replace(saved, result=result, kept=self.kept), pieces)
                folder.write_tables(self.out, result)

        if self.case.is_solid and self.out:
            in_turn(self.comm, _piece_of(saved), write)
        else:
            on_root(self.comm, write)
        return result

    def _ended(self, saved: Checkpoint, answer: Answer) -> Record:
        """Concluded for good. Only now is a solid put together, and only on rank 0."""
        result = self._conclude(saved, answer)
        if not self.case.is_solid:
            return result
        times, names = [p.time_s for p in result.profiles], list(result.profiles[0].fields)
        join = partial(whole_profiles, times=times, names=names, mirrors=saved.arrays["mirrors"])
        return replace(result, profiles=in_turn(self.comm, _piece_of(saved), join) or [])

    def _ending(
        self, simulation: Simulation, analysis: StructuralAnalysis[State]
    ) -> tuple[str, str]:
        """The status, and the reason for a failure. A search that fails is no collapse."""
        lost = analysis.ending == "unsettled"
        if simulation.status == "collapsed" and analysis.member and not analysis.ending:
            lost = not self.case.is_loaded or analysis.load_factor() > SPENT
        if lost:
            return "failed", (
                f"The run ends at {analysis.last.state.time / 60:.1f} min: neither an equilibrium "
                "nor a collapse was found after that. Try another time.tolerance."
            )
        return (analysis.ending, "") if analysis.ending else (simulation.status, simulation.reason)

    def simulate(
        self,
        saved: Checkpoint | None = None,
        refinement: int = 1,
        stage: str = "Running",
        brief: bool = False,
        until_it_fails: bool = False,
    ) -> Checkpoint:
        """One run, with its checks but no verdict. A `brief` one lacks its capacity's course."""
        case = self._as_begun[0]
        # A section that was begun whole goes on whole.
        fold = not saved or len(saved.arrays.get("mirrors", ())) > 0
        with plugin_errors(case), Simulation(case, self.comm, refinement, fold=fold) as simulation:
            # Burnout is judged by the least capacity, so that needs its whole course.
            detail = Detail.TRIAL if until_it_fails else Detail.BRIEF if brief else Detail.WHOLE
            recorder = Recorder(simulation, Detail.WHOLE if asks_for_burnout(case) else detail)
            analysis, due = recorder.analysis, 0.0
            if saved is None:
                recorder.observe(analysis.last)
            elif case.is_solid and self.out:
                saved = with_own_piece(saved, self.out, recorder)
            state = restore(saved, recorder) if saved else simulation.start
            if saved and saved.result.answer.collapse_time_min is not None:
                analysis.ending = "collapsed"
            _hand_over_forces(analysis, simulation)
            states = (
                simulation.states(state) if saved or not brief else self.replays.states(simulation)
            )
            for batch in analysis.batches(states, simulation.is_last):
                _hand_over_forces(analysis, simulation)
                for seen in batch:
                    recorder.observe(seen)
                state = analysis.last.state
                if self.progress:
                    self.progress(stage, state.time, recorder.notes.peaks["depth"])
                if until_it_fails and recorder.has_failed():
                    simulation.status = "stopped"
                    break
                if analysis.ending or any_rank(self.comm, stop_requested()):
                    break
                if self.out and any_rank(self.comm, (now := time.monotonic()) > due):
                    so_far = self._captured(
                        self._answer(recorder, state, "interrupted"), recorder, state
                    )
                    self._conclude(so_far, so_far.result.answer)
                    due = now + max(_CHECKPOINT_GAP, (time.monotonic() - now) / _CHECKPOINT_COST)
            status, reason = self._ending(simulation, analysis)
            answer = self._answer(recorder, state, status, reason)
            if answer.is_finished and not brief:
                answer = with_code_answers(case, answer, HotSection.of(analysis.findings.reduced))
            if status == "collapsed" and case.has_odds and recorder.spalling_end(state) is None:
                answer = self._past_the_collapse(answer, simulation, recorder, state)
            return self._captured(answer, recorder, state)

    def _past_the_collapse(
        self, answer: Answer, simulation: Simulation, recorder: Recorder, state: State
    ) -> Answer:
        if propped := _if_propped(simulation, recorder, state):
            return replace(answer, if_propped=propped)
        stage = "the run of its spalling past the collapse"
        return replace(answer, status="interrupted", stopped_in=stage)

    def _beside_a_finer_run(self, answer: Answer) -> Answer:
        """With cells and steps half as long."""
        table = self.case.time
        update = {"tolerance": table.tolerance / 8.0, "step_s": table.step_s and table.step_s / 2.0}
        case = self.case.model_copy(update={"time": table.model_copy(update=update)})
        job = Job(case, self.comm, self.progress, kept=self.kept)
        finer = job.simulate(refinement=2, stage="Finer run").result.answer
        answer = replace(answer, convergence=convergence(answer, finer))
        if finer.status == "interrupted":
            return replace(answer, stopped_in="the finer run")
        return answer

    def _briefly(self, case: Case, stage: str, until_it_fails: bool) -> Answer:
        job = Job(case, self.comm, self.progress, replays=self.replays)
        answer = job.simulate(stage=stage, brief=True, until_it_fails=until_it_fails).result.answer
        self._tell(stage, answer)
        return answer

    def _tell(self, stage: str, answer: Answer) -> None:
        words = without_spalling(self.case, answer) if stage == WITHOUT_SPALLING else ""
        if self.interim and words:
            self.interim(words)

    def _brief_runs(self, allowance: bool, worker: Worker | None) -> Run:
        """A worker starts on them at once, if they are sure to be needed."""
        case = self._as_begun[0]
        if not (worker and allowance and has_criteria(case)) or case.is_plugin:
            return self._briefly
        progress = self.progress or (lambda stage, time, depth: None)
        shared = SharedRuns(self._briefly, lambda stage: progress(stage, 0.0, 0.0))
        shared.go_ahead(case, worker, _in_a_worker, self._tell)
        return shared.run

    def complete(
        self,
        saved: Checkpoint | None = None,
        check_convergence: bool = False,
        allowance: bool = True,
        brief: bool = False,
        worker: Worker | None = None,
        after_the_fire: Callable[[Record], None] | None = None,
    ) -> Record:
        """The run and all that follow it. A `brief` job leaves out those that only explain it.

        `after_the_fire` gets the case's own run, and may use the time that a `worker` still needs.
        """
        if saved and saved.result.measured and not self.measured:
            job = replace(self, measured=Measured(saved.result.measured))
            return job.complete(saved, check_convergence, allowance, brief, worker, after_the_fire)
        brief_runs = self._brief_runs(allowance, worker)
        # A replayed state has another member's F, which matters only in the case's own run.
        ended = replace(self, replays=Replays()).simulate(saved, brief=brief)
        answer = ended.result.answer
        if not answer.is_finished:
            return self._ended(ended, answer)
        is_a_section = not (self.case.is_wall or self.case.is_solid)
        if self.out and (answer.criteria or check_convergence or is_a_section):
            # What a kill from here on would leave.
            stage = "the work on its verdict"
            self._conclude(ended, replace(answer, status="interrupted", stopped_in=stage))
        self._tell(WITHOUT_SPALLING, answer)
        if after_the_fire:
            after_the_fire(ended.result)
        further = FurtherRuns(self._as_begun[0], answer, self.comm, brief_runs)
        answer = further.completed(allowance, explain=not brief)
        if answer.is_finished and check_convergence:
            answer = self._beside_a_finer_run(answer)
        return self._ended(ended, answer)


BETWEEN_TASKS = Replays()
"""For a process that makes one run after another, of one case or of one study."""


def _in_a_worker(case: Case, is_trial: bool, tick: Progress) -> Answer:
    job = Job(case, alone(), tick, replays=BETWEEN_TASKS)
    return job.simulate(brief=True, until_it_fails=is_trial).result.answer
