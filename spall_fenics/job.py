"""One case on its ranks: the time loop, its record, and the further runs that explain it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.case.load import load_case
from spall_fenics.case.measured import Measured
from spall_fenics.case.schema import Case
from spall_fenics.models.select import plugin_errors
from spall_fenics.physics.water import AIR_PRESSURE
from spall_fenics.results import checkpoint, folder, summary
from spall_fenics.results.recorder import Recorder
from spall_fenics.results.result import FINISHED, Record
from spall_fenics.results.resume import as_begun, capture, restore
from spall_fenics.runtime.ranks import Comm, any_rank, on_root
from spall_fenics.runtime.signals import stop_requested
from spall_fenics.solver.loop import Simulation
from spall_fenics.solver.state import State

type Progress = Callable[[str, float, float], None]
"""Told the stage of the work, the time reached in s, and the spalling depth in mm."""

_CHECKPOINT_GAP = 1.0  # s, or 25 times what the last one took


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
        figures, history = (
            summary.summarise(recorder, state, status, reason),
            recorder.history(state),
        )
        figures["warnings"] += self._as_begun[1]
        if tensile := self.kept.get("concrete.tensile_strength_MPa"):
            figures["estimated"]["tensile_strength_MPa"] = tensile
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

    def simulate(
        self,
        saved: checkpoint.Checkpoint | None = None,
        refinement: int = 1,
        stage: str = "Running",
    ) -> checkpoint.Checkpoint:
        case = self._as_begun[0]
        # A section that was begun whole goes on whole.
        fold = not saved or len(saved.arrays.get("mirrors", ())) > 0
        with plugin_errors(case), Simulation(case, self.comm, refinement, fold=fold) as simulation:
            recorder = Recorder(simulation)
            state = restore(saved, recorder) if saved else simulation.start
            if not saved:
                recorder.observe(state)
            due, states = 0.0, simulation.states(state)
            for state in states:
                recorder.observe(state)
                if self.progress:
                    self.progress(stage, state.time, recorder.notes.peaks["depth"])
                if any_rank(self.comm, stop_requested()):
                    break
                if self.out and any_rank(self.comm, (now := time.monotonic()) > due):
                    self.save(
                        capture(self._result(recorder, state, "interrupted"), recorder, state)
                    )
                    due = now + max(_CHECKPOINT_GAP, 25.0 * (time.monotonic() - now))
            result = self._result(recorder, state, simulation.status, simulation.reason)
            return capture(result, recorder, state)

    def _unspalled(self, changes: dict[str, Any]) -> Case:
        """The case with faces that stay, and the concrete that its spalling model gave it."""
        case = self._as_begun[0]
        changes = changes | {"spalling.model": "none", "time.step_s": None}
        if concrete := case.concrete:
            law, fibres = case.material, concrete.pp_fibres_kg_m3
            changes["concrete.steam"] = "superheated" if law.superheated else "paper"
            changes["concrete.tensile_strength_MPa"] = law.tensile_strength / 1e6
            changes["spalling.fibre_gain_m3_kg"] = min(law.fibre_gain / (fibres or 1.0), 1e4)
        return on_root(self.comm, lambda: load_case(case, changes))

    def onset_without_pressure(self) -> float | None:
        """In min: when F would reach 1 by stress alone, were the concrete to stay in place."""
        case = self._unspalled({"time.tolerance": 5e-3})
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

    def rating_without_spalling(self) -> dict[str, Any]:
        """In longer steps, as nothing recedes."""
        tolerance = min(3.0 * self.case.time.tolerance, 0.1)
        unseen = {"output.interval_s": 1e6, "output.interaction_times_min": []}
        case = self._unspalled({"time.tolerance": tolerance} | unseen)
        job = Job(case, self.comm, self.progress)
        figures = job.simulate(stage="Without spalling").result.summary
        return figures["rating"] if figures["status"] in FINISHED else {}

    def finer(self) -> summary.Summary:
        """With cells and steps half as long."""
        table = self.case.time
        update = {"tolerance": table.tolerance / 8.0, "step_s": table.step_s and table.step_s / 2.0}
        case = self.case.model_copy(update={"time": table.model_copy(update=update)})
        job = Job(case, self.comm, self.progress, kept=self.kept)
        return job.simulate(refinement=2, stage="Finer run").result.summary

    def complete(self, saved: checkpoint.Checkpoint | None, check_convergence: bool) -> Record:
        """Simulate, then answer the questions that take a further run."""
        if saved and saved.result.measured and not self.measured:
            return replace(self, measured=Measured(saved.result.measured)).complete(
                saved, check_convergence
            )
        ended = self.simulate(saved)
        figures, law = ended.result.summary, self.case.spalling_model
        finished = figures["status"] in FINISHED
        if finished and (check_convergence or not self.case.is_wall):  # the rest takes long
            self.save(ended)
        if finished and law.spalls_dry and figures["pore_pressure_share"] is not None:
            figures["onset_without_pressure_min"] = self.onset_without_pressure()
        if finished and "rating" in figures:
            spalled, own = figures["spalling_depth_mm"] > 0.0, figures["rating"]
            figures["rating_without_spalling"] = self.rating_without_spalling() if spalled else own
        if finished and check_convergence:
            figures["convergence"] = summary.convergence(figures, self.finer())
        self.save(ended)
        return ended.result
