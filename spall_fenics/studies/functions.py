"""The studies as functions. Each writes files only if `out` names a folder.

Under MPI every rank of `comm` (by default, all) must call them, and each gets the answer.
Without it they use `jobs` cores: by default, all that they may.
"""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Protocol

import numpy as np

from spall_fenics.case.load import Source, load_case
from spall_fenics.case.measured import read_measured
from spall_fenics.case.schema import Case
from spall_fenics.case.specimen_checks import refuse_a_solid
from spall_fenics.errors import InputError
from spall_fenics.runtime.ranks import Comm, on_root, world
from spall_fenics.runtime.workers import usable_cores
from spall_fenics.studies.calibrate import Calibration
from spall_fenics.studies.design import Design
from spall_fenics.studies.folder import Named, study_folder
from spall_fenics.studies.own_test import OwnTest
from spall_fenics.studies.pool import Pool, Stopped
from spall_fenics.studies.risk import RUNS, Risk
from spall_fenics.studies.schedule import Schedule
from spall_fenics.studies.sweep import Sweep

type Depths = float | Sequence[float] | None
type Folder = str | os.PathLike[str] | None


class Study(Named, Protocol):
    def run(self, pool: Pool) -> Any: ...

    def write(self, out: Path, found: Any, report: bool) -> None: ...


@dataclass(frozen=True)
class Done:
    path: Path
    found: Any
    """None if a signal has stopped it."""
    note: str = ""


def carry_out(
    study: Study,
    comm: Comm,
    out: Path | None,
    overwrite: bool,
    report: bool | None,
    jobs: int | None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Done:
    """With `report` None, nothing but its runs is written."""
    if jobs is not None and not (isinstance(jobs, int) and jobs >= 1):
        raise InputError(f"jobs: must be a whole number from 1, not {jobs!r}.")
    jobs = jobs or (usable_cores() if world().size == 1 else 1)
    try:
        with study_folder(comm, out, study, overwrite) as place:
            if place.is_from_earlier:
                from spall_fenics.report.stored_page import show_stored

                stored = on_root(comm, lambda: show_stored(place.path, bool(report)))
                return Done(place.path, stored.found, stored.note)
            with closing(Pool(comm, place.path, progress, jobs)) as pool:
                found = study.run(pool)
            if report is not None:
                on_root(comm, lambda: study.write(place.path, found, report))
    except Stopped:
        return Done(place.path, None)
    return Done(place.path, found, place.note)


def _carry_out(
    plan: Callable[[], Study], out: Folder, overwrite: bool, comm: Comm, jobs: int | None
) -> Any:
    comm = comm or world()
    study = on_root(comm, plan)
    with ExitStack() as held:
        path = Path(out or on_root(comm, lambda: held.enter_context(TemporaryDirectory())))
        done = carry_out(study, comm, path.expanduser(), overwrite, True if out else None, jobs)
    if done.note:
        warnings.warn(done.note, stacklevel=3)
    if done.found is None:
        raise KeyboardInterrupt
    return done.found


def plan_calibration(
    case: Case, measured: Folder, fit: Sequence[str], spalled_mm: Depths, sheet: str | None
) -> Study:
    refuse_a_solid(case, "a calibration")
    depths = [] if spalled_mm is None else np.ravel(spalled_mm).tolist()
    if (measured is None) == (not depths):
        raise InputError("Give either --measured FILE with --fit KEY, or --spalled-mm DEPTH.")
    if depths:
        return OwnTest.plan(case, depths, fit)
    if not fit:
        raise InputError("--fit: is missing. Name a key to fit, such as concrete.permeability_m2.")
    gauges, case = read_measured(measured or "", case, sheet)
    return Calibration.plan(case, gauges, fit)


def sweep(
    case: Source,
    vary: Mapping[str, Iterable[Any]],
    out: Folder = None,
    *,
    overwrite: bool = False,
    comm: Comm = None,
    jobs: int | None = None,
) -> list[dict[str, Any]]:
    """The rows of sweep.csv, for every combination of the values of some dotted keys."""
    return _carry_out(lambda: Sweep.plan(case, None, vary), out, overwrite, comm, jobs)


def schedule(
    file: str | os.PathLike[str],
    out: Folder = None,
    *,
    sheet: str | None = None,
    overwrite: bool = False,
    comm: Comm = None,
    jobs: int | None = None,
) -> list[dict[str, Any]]:
    """The rows of schedule.csv, for a CSV or .xlsx file with a row a member."""
    path = Path(file).expanduser()
    return _carry_out(lambda: Schedule.plan(path, sheet, bool(out)), out, overwrite, comm, jobs)


def risk(
    case: Source,
    uncertain: Mapping[str, Any] | None = None,
    out: Folder = None,
    *,
    runs: int = RUNS,
    seed: int = 0,
    overwrite: bool = False,
    comm: Comm = None,
    jobs: int | None = None,
) -> dict[str, Any]:
    """What risk.json holds, and as "members" the rows of risk.csv.

    `uncertain` maps dotted keys to (low, high), or to what --uncertain takes.
    """
    return _carry_out(
        lambda: Risk.plan(load_case(case), uncertain or {}, runs, seed), out, overwrite, comm, jobs
    )


def design(
    case: Source,
    find: str,
    between: Sequence[float],
    out: Folder = None,
    *,
    confidence: float | None = None,
    overwrite: bool = False,
    comm: Comm = None,
    jobs: int | None = None,
) -> dict[str, Any]:
    """What design.json holds. Its "value" is None if nothing in the range passes."""
    return _carry_out(
        lambda: Design.plan(load_case(case), find, between, confidence), out, overwrite, comm, jobs
    )


def calibrate(
    case: Source,
    measured: Folder = None,
    fit: Sequence[str] | str = (),
    out: Folder = None,
    *,
    spalled_mm: Depths = None,
    sheet: str | None = None,
    overwrite: bool = False,
    comm: Comm = None,
    jobs: int | None = None,
) -> dict[str, Any]:
    """What calibration.json holds, from a file of gauges or from specimens' mean depths."""
    keys = [fit] if isinstance(fit, str) else fit
    return _carry_out(
        lambda: plan_calibration(load_case(case), measured, keys, spalled_mm, sheet),
        out,
        overwrite,
        comm,
        jobs,
    )
