"""One case from start to finish: its ranks, its time loop, its further runs and its folder."""

import os
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from spall_fenics.case.history_columns import Measured
from spall_fenics.case.load import Source, load_case
from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError, RunError, StrandedError
from spall_fenics.further_runs import FurtherRuns, Interrupted
from spall_fenics.methods import simplified
from spall_fenics.methods.isotherm import HotSection
from spall_fenics.models.select import plugin_errors
from spall_fenics.report.result import Result
from spall_fenics.report.views import write_views
from spall_fenics.results import checkpoint, folder, summary
from spall_fenics.results.recorder import Recorder
from spall_fenics.results.result import FINISHED, Record
from spall_fenics.results.resume import as_begun, capture, restore
from spall_fenics.runtime.ranks import Comm, all_arrive, any_rank, on_root, world
from spall_fenics.runtime.signals import stop_requested
from spall_fenics.solver.loop import Simulation
from spall_fenics.solver.state import State
from spall_fenics.structure.member import refuse_overload
from spall_fenics.structure.watch import Watch

type Progress = Callable[[str, float, float], None]
"""Told the stage of the work, the time reached in s, and the spalling depth in mm."""

NODES_PER_RANK = 2000
"""With fewer, a rank costs more in messages than it saves."""
_SPENT = 1.03
"""The load factor below which the stresses that drive spalling may be first to find no balance."""
_CHECKPOINT_GAP = 1.0  # s, or 100 times what the last one took


def _if_propped(simulation: Simulation, recorder: Recorder, state: State) -> dict[str, float]:
    """How far the spalling would have gone. A collapse must not shorten the odds' depths."""
    simulation.model.is_propped, last, failure = True, state, recorder.notes.peaks["failure"]
    for last in simulation.states(state):
        failure = max(failure, float(last.fields["F"].max()))
        if any_rank(simulation.stepper.newton.comm, stop_requested()):
            break
    return {"mean_depth_mm": recorder.gauges.mean_depth_mm(last), "peak_failure": failure}


def _add_second_opinions(case: Case, figures: summary.Summary, watch: Watch[State]) -> None:
    if simplified.applies(case):
        analysed = simplified.Analysed(
            figures["rating"]["R"]["minutes"],
            figures.get(f"rated_capacity_{case.measured_load[0]}"),
            HotSection.of(watch.findings.reduced),
        )
        opinions = simplified.opinions(case, analysed)
        figures["second_opinions"] = simplified.as_second_opinions(opinions)
        figures["warnings"][:0] = simplified.disagreements(opinions)


def _hand_over_forces(watch: Watch[State], simulation: Simulation) -> None:
    if forces := watch.driving_forces():
        simulation.model.carry(*forces)


@dataclass(frozen=True)
class Job:
    """A case on a communicator, all of whose ranks take part."""

    case: Case
    comm: Comm
    progress: Progress | None = None
    out: Path | None = None
    measured: Measured | None = None
    kept: dict[str, Any] = field(default_factory=dict)
    """As in a checkpoint."""

    @cached_property
    def _as_begun(self) -> tuple[Case, list[str]]:
        return as_begun(self.case, self.kept)

    def _result(self, recorder: Recorder, state: State, status: str, reason: str = "") -> Record:
        recorder.watch.catch_up()
        figures = summary.summarise(recorder, state, status, reason)
        history = recorder.history(state)
        figures["warnings"] += self._as_begun[1]
        if tensile := self.kept.get("concrete.tensile_strength_MPa"):
            figures["estimated"]["tensile_strength_MPa"] = tensile
        if checkpoint.EARLIER_MECHANICS in self.kept:
            figures[checkpoint.EARLIER_MECHANICS] = self.kept[checkpoint.EARLIER_MECHANICS]
        gauges = self.measured.gauges if self.measured else {}
        if self.measured:
            figures["measured"] = summary.gauge_errors(history, gauges)
            figures["warnings"] += self.measured.notes
        return Record(self.case, figures, history, recorder.all_profiles(state), gauges)

    def save(self, saved: checkpoint.Checkpoint) -> None:
        def write() -> None:
            if self.out is not None:
                checkpoint.save(self.out, replace(saved, kept=self.kept))
                folder.write_tables(self.out, saved.result)

        on_root(self.comm, write)

    def _ending(self, simulation: Simulation, watch: Watch[State]) -> tuple[str, str]:
        """The status, and the reason for a failure. A search that fails is no collapse."""
        lost = watch.ending == "unsettled"
        if simulation.status == "collapsed" and watch.member and not watch.ending:
            lost = not self.case.is_loaded or watch.load_factor() > _SPENT
        if lost:
            return "failed", (
                f"The run ends at {watch.last.state.time / 60:.1f} min: neither an equilibrium nor "
                "a collapse was found after that. Try another time.tolerance."
            )
        return (watch.ending, "") if watch.ending else (simulation.status, simulation.reason)

    def simulate(
        self,
        saved: checkpoint.Checkpoint | None = None,
        refinement: int = 1,
        stage: str = "Running",
        brief: bool = False,
        until_it_fails: bool = False,
    ) -> checkpoint.Checkpoint:
        """A `brief` run gives its verdict, but not the course of its capacity."""
        case = self._as_begun[0]
        # A section that was begun whole goes on whole.
        fold = not saved or len(saved.arrays.get("mirrors", ())) > 0
        with plugin_errors(case), Simulation(case, self.comm, refinement, fold=fold) as simulation:
            # Burnout is judged by the least capacity, so that needs its whole course.
            recorder = Recorder(simulation, brief and not (case.criteria and case.criteria.burnout))
            watch, due = recorder.watch, 0.0
            if saved is None:
                recorder.observe(watch.last)
            state = restore(saved, recorder) if saved else simulation.start
            if saved and saved.result.summary["collapse_time_min"] is not None:
                watch.ending = "collapsed"
            _hand_over_forces(watch, simulation)
            for batch in watch.batches(simulation.states(state), simulation.is_last):
                _hand_over_forces(watch, simulation)
                for seen in batch:
                    recorder.observe(seen)
                state = watch.last.state
                if self.progress:
                    self.progress(stage, state.time, recorder.notes.peaks["depth"])
                if until_it_fails and recorder.has_failed():
                    simulation.status = "stopped"
                    break
                if not watch.ending and any_rank(self.comm, stop_requested()):
                    break
                if self.out and any_rank(self.comm, (now := time.monotonic()) > due):
                    result = self._result(recorder, state, watch.ending or "interrupted")
                    self.save(capture(result, recorder, state))
                    due = now + max(_CHECKPOINT_GAP, 100.0 * (time.monotonic() - now))
            status, reason = self._ending(simulation, watch)
            if status == "collapsed" and case.has_odds and recorder.spalling_end(state) is None:
                recorder.notes.if_propped = _if_propped(simulation, recorder, state)
            result = self._result(recorder, state, status, reason)
            if status in FINISHED and not brief:
                _add_second_opinions(case, result.summary, watch)
            return capture(result, recorder, state)

    def finer(self) -> summary.Summary:
        """With cells and steps half as long."""
        table = self.case.time
        update = {"tolerance": table.tolerance / 8.0, "step_s": table.step_s and table.step_s / 2.0}
        case = self.case.model_copy(update={"time": table.model_copy(update=update)})
        job = Job(case, self.comm, self.progress, kept=self.kept)
        return job.simulate(refinement=2, stage="Finer run").result.summary

    def _briefly(self, case: Case, stage: str, until_it_fails: bool) -> summary.Summary:
        job = Job(case, self.comm, self.progress)
        return job.simulate(stage=stage, brief=True, until_it_fails=until_it_fails).result.summary

    def add_to(self, figures: summary.Summary, allowance: bool, explain: bool = True) -> None:
        """Answer the questions that take further runs. A confidence always needs the allowance."""
        case, further = self.case, FurtherRuns(self._as_begun[0], figures, self.comm, self._briefly)
        if figures["status"] not in FINISHED:
            return
        try:
            further.add_own_tests()
            if explain and case.spalling_model.spalls_dry and figures["pore_pressure_share"]:
                figures["onset_without_pressure_min"] = further.onset_without_pressure()
            if explain and "rating" in figures:
                intact = further.without_spalling
                is_known = intact["status"] in FINISHED
                figures["rating_without_spalling"] = intact["rating"] if is_known else {}
                further.add_least_load()
            if allowance or (case.criteria and case.criteria.confidence):
                further.add_allowance()
        except Interrupted:
            figures["status"] = "interrupted"

    def complete(
        self, saved: checkpoint.Checkpoint | None, check_convergence: bool, allowance: bool
    ) -> Record:
        if saved and saved.result.measured and not self.measured:
            job = replace(self, measured=Measured(saved.result.measured))
            return job.complete(saved, check_convergence, allowance)
        ended = self.simulate(saved)
        figures = ended.result.summary
        if figures["status"] in FINISHED and (check_convergence or not self.case.is_wall):
            self.save(ended)  # the rest takes long
        self.add_to(figures, allowance)
        if figures["status"] in FINISHED and check_convergence:
            figures["convergence"] = summary.convergence(figures, self.finer())
        self.save(ended)
        return ended.result


def useful_ranks(case: Case, available: int) -> int:
    nodes = case.geometry.cells or 100
    if not case.is_wall:
        nodes = int(case.geometry.likely_nodes(case.heated, case.is_wet))
    chosen = os.environ.get("SPALL_FENICS_NODES_PER_RANK", str(NODES_PER_RANK))
    if not chosen.isdecimal():
        raise InputError(f"SPALL_FENICS_NODES_PER_RANK must be a whole number, not {chosen!r}.")
    return max(1, min(available, nodes // max(int(chosen), 10)))


def run(
    case: Source,
    out: str | os.PathLike[str] | None = None,
    *,
    overwrite: bool = False,
    resume: bool = False,
    report: bool = True,
    measured: str | os.PathLike[str] | None = None,
    check_convergence: bool = False,
    progress: Progress | None = None,
    comm: Comm = None,
    sheet: str | int | None = None,
    allowance: bool = True,
) -> Result:
    """Run a case. Files are written only if `out` names a folder.

    Under MPI every rank of `comm` (by default, all) must call this, and each gets the result.
    The other arguments do what the flags of the `case` command do.
    """
    comm = comm or world()
    if (overwrite and resume) or (resume and out is None):
        raise InputError("Resuming needs the folder of a run, and cannot also overwrite it.")
    path = None if out is None else Path(out).expanduser()
    with ExitStack() as held:

        def start() -> tuple[Case, Measured | None, checkpoint.Checkpoint | None]:
            loaded, gauges = case if isinstance(case, Case) else load_case(case), None
            if measured is not None:
                from spall_fenics.case.measured import read_measured  # the readers take time

                gauges, loaded = read_measured(measured, loaded, sheet)
            refuse_overload(loaded)
            if path is None:
                return loaded, gauges, None
            if resume and not path.is_dir():
                raise InputError(f"{path}: there is no such folder, so no run to resume.")
            held.callback(os.close, folder.lock(path))
            return loaded, gauges, folder.prepare(path, loaded, overwrite, resume)

        loaded, gauges, saved = on_root(comm, start)
        team = comm.Split(int(comm.rank >= useful_ranks(loaded, comm.size)))
        outcome: Record | Exception | None = None
        if comm.rank < useful_ranks(loaded, comm.size):
            try:
                job = Job(
                    loaded,
                    team,
                    progress if comm.rank == 0 else None,
                    path,
                    gauges,
                    saved.kept if saved else {},
                )
                outcome = job.complete(saved, check_convergence, allowance)
            except (InputError, RunError) as error:  # raised by the whole team, or by a plugin
                if team.size > 1 and not all_arrive(team):
                    raise StrandedError(str(error)) from None
                outcome = error
        team.Free()

        def finish() -> Result:
            if not isinstance(outcome, Record):
                raise outcome or RunError("Rank 0 took no part in the run.")
            if path is not None:
                write_views(path, outcome, report)
            return Result(**vars(outcome))

        return on_root(comm, finish)
