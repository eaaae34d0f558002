"""One case from start to finish: its ranks, its job and its folder."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from spall_fenics.case.history_columns import Measured
from spall_fenics.case.load import Source, load_case
from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError, RunError, StrandedError
from spall_fenics.geometry.footprint import refuse_too_large
from spall_fenics.geometry.solid import node_count
from spall_fenics.job import Job, Progress
from spall_fenics.models.select import plugin_errors
from spall_fenics.report.result import Result
from spall_fenics.report.views import Views
from spall_fenics.results import checkpoint, folder
from spall_fenics.results.result import Record
from spall_fenics.runtime.memory import of_all_machines
from spall_fenics.runtime.ranks import Comm, all_arrive, alone, on_root, world
from spall_fenics.runtime.workers import Worker
from spall_fenics.solver.loop import Simulation
from spall_fenics.solver.replay import Replays
from spall_fenics.structure.member import refuse_overload
from spall_fenics.verdict.criteria import has_criteria

NODES_PER_RANK = 2000
"""With fewer, a rank costs more in messages than it saves."""
_FEWEST_IN_A_SOLID = 50  # nodes a rank, so that each has cells of its own


@dataclass(frozen=True)
class How:
    """The flags of the `case` command."""

    overwrite: bool = False
    resume: bool = False
    report: bool = True
    measured: str | os.PathLike[str] | None = None
    check_convergence: bool = False
    sheet: str | int | None = None
    allowance: bool = True
    appendix: bool = False


def useful_ranks(case: Case, available: int) -> int:
    nodes = case.geometry.cells or 100
    if case.is_solid:
        nodes = node_count(case, fold=not case.is_plugin)
    elif not case.is_wall:
        nodes = int(case.geometry.likely_nodes(case.heated, case.is_wet))
    chosen = os.environ.get("SPALL_FENICS_NODES_PER_RANK", str(NODES_PER_RANK))
    if not chosen.isdecimal():
        raise InputError(f"SPALL_FENICS_NODES_PER_RANK must be a whole number, not {chosen!r}.")
    fewest = _FEWEST_IN_A_SOLID if case.is_solid else 10
    return max(1, min(available, nodes // max(int(chosen), fewest)))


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
    appendix: bool = False,
) -> Result:
    """Run a case. Files are written only if `out` names a folder.

    Under MPI every rank of `comm` (by default, all) must call this, and each gets the result.
    A solid's profiles are on rank 0 alone.
    The other arguments do what the flags of the `case` command do.
    """
    how = How(overwrite, resume, report, measured, check_convergence, sheet, allowance, appendix)
    return carry_out(case, out, how, comm or world(), progress)


def carry_out(
    case: Source,
    out: str | os.PathLike[str] | None,
    how: How,
    comm: Comm,
    progress: Progress | None = None,
    interim: Callable[[str], None] | None = None,
    worker: Worker | None = None,
    replays: Replays | None = None,
) -> Result:
    """`interim` is told what the member does without spalling, once that is known. A `worker`
    takes a part of the further runs and of the figures, which changes no result."""
    overwrite, resume, measured = how.overwrite, how.resume, how.measured
    if (overwrite and resume) or (resume and out is None):
        raise InputError("Resuming needs the folder of a run, and cannot also overwrite it.")
    path = None if out is None else Path(out).expanduser()
    memory = of_all_machines(comm)
    with ExitStack() as held:

        def start() -> tuple[Case, Measured | None, checkpoint.Checkpoint | None, int]:
            loaded, gauges = case if isinstance(case, Case) else load_case(case), None
            if measured is not None:
                from spall_fenics.case.measured import read_measured  # the readers take time

                gauges, loaded = read_measured(measured, loaded, how.sheet)
            refuse_overload(loaded)  # every refusal comes before a result is removed
            ranks = useful_ranks(loaded, comm.size)
            refuse_too_large(loaded, memory, ranks, how.check_convergence)
            if path is None:
                return loaded, gauges, None, ranks
            if overwrite and loaded.is_plugin:
                with plugin_errors(loaded), Simulation(loaded, alone()):
                    pass
            if resume and not path.is_dir():
                raise InputError(f"{path}: there is no such folder, so no run to resume.")
            held.callback(os.close, folder.lock(path))
            saved = folder.prepare(path, loaded, overwrite, resume)
            if saved and loaded.is_solid:  # each rank will read its own part
                saved = replace(saved, result=checkpoint.without_fields(saved.result))
            return loaded, gauges, saved, ranks

        loaded, gauges, saved, ranks = on_root(comm, start)
        # A kept state holds its communicator, so that of a process alone must outlive this run.
        team = comm.Split(int(comm.rank >= ranks)) if comm.size > 1 else comm
        outcome: Record | Exception | None = None
        views = Views(path, how.report, how.appendix, worker) if path else None
        if views and not (has_criteria(loaded) or loaded.is_solid):
            views.expect_figures()
        if comm.rank < ranks:
            try:
                job = Job(
                    loaded,
                    team,
                    progress if comm.rank == 0 else None,
                    path,
                    gauges,
                    saved.kept if saved else {},
                    interim if comm.rank == 0 else None,
                    replays or Replays(),
                )
                early = views.begin if views and not loaded.is_solid and team.rank == 0 else None
                outcome = job.complete(
                    saved, how.check_convergence, how.allowance, False, worker, early
                )
            except (InputError, RunError) as error:  # raised by the whole team, or by a plugin
                if team.size > 1 and not all_arrive(team):
                    raise StrandedError(str(error)) from None
                outcome = error
        if team is not comm:
            team.Free()

        def finish() -> Result:
            if not isinstance(outcome, Record):
                raise outcome or RunError("Rank 0 took no part in the run.")
            if views:
                views.finish(outcome)
            return Result.of(replace(outcome, profiles=[]) if loaded.is_solid else outcome)

        result = on_root(comm, finish)
        return Result.of(outcome) if comm.rank == 0 and isinstance(outcome, Record) else result
