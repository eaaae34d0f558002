"""The commands that make many runs."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from spall_fenics import signals
from spall_fenics.cli import options
from spall_fenics.cli.console import meter, say, say_pairs, say_table, say_warnings
from spall_fenics.parallel import on_root, world

if TYPE_CHECKING:
    from spall_fenics.studies.pool import Pool


@contextmanager
def _pool(out: Path | None, name: str, identity: str, overwrite: bool) -> Iterator["Pool"]:
    from spall_fenics.studies.pool import Pool, study_folder

    with study_folder(world(), out, name, identity, overwrite) as path, meter("Preparing") as show:
        yield Pool(
            world(), path, lambda n, of: show("Running", n / max(of, 1), f"{n} of {of} runs")
        )


def _finish(out: Path, statuses: Iterable[str]) -> None:
    code = max(options.EXIT_STATUS.get(status, 0) for status in statuses)
    say(f"\nResults: {out}")
    if code == signals.INTERRUPTED:
        say("Interrupted. Repeat the command to go on; finished runs are kept.")
    raise Exit(code)


def sweep(
    source: options.Source,
    vary: Annotated[list[str], Option(metavar="KEY=V1,V2,…", help="A key and its values.")],
    changes: options.Changes = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    resume: options.ResumeStudy = False,
    no_report: options.NoReport = False,
) -> None:
    """Run a case over a grid of values, for a table and a plot."""
    signals.listen()
    from spall_fenics.report.study_tables import sweep_table
    from spall_fenics.studies.sweep import Sweep

    study = on_root(world(), lambda: Sweep.plan(source, changes or [], vary))
    for problem in dict.fromkeys(case for case in study.cases if isinstance(case, str)):
        say(f"Error: {problem} Those runs are left out.", error=True)
    with _pool(out, f"{study.valid[0]._name}-sweep", study.identity, overwrite) as pool:
        rows = study.run(pool)
        on_root(world(), lambda: study.write(pool.out, rows, not no_report))
    say()
    say_table(sweep_table(list(study.grid), rows[:100]))
    say_warnings(row["warnings"] for row in rows if row["status"] == "failed")
    _finish(pool.out, (row["status"] for row in rows))


def calibrate(
    source: options.Source,
    measured: Annotated[Path, options.MEASURED],
    fit: Annotated[list[str], Option(metavar="KEY", help="A key to fit.")],
    changes: options.Changes = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    resume: options.ResumeStudy = False,
    no_report: options.NoReport = False,
) -> None:
    """Fit keys of a case to measured gauges, by least squares."""
    signals.listen()
    from spall_fenics.case.load import load_case
    from spall_fenics.case.measured import read_measured
    from spall_fenics.report.study_tables import fit_tables
    from spall_fenics.studies.calibrate import Calibration, Stopped

    def plan() -> Calibration:
        gauges, case = read_measured(measured, load_case(source, changes))
        return Calibration.plan(case, gauges, fit)

    study = on_root(world(), plan)
    try:
        with _pool(out, f"{study.case._name}-calibration", study.identity, overwrite) as pool:
            found, histories = study.fit(pool)
            on_root(world(), lambda: study.write(pool.out, found, histories, not no_report))
    except Stopped:
        _finish(pool.out, ["interrupted"])
    for _, rows in fit_tables(found):
        say()
        say_table(rows)
    say_warnings(found["warnings"])
    _finish(pool.out, ["completed" if found["converged"] else "failed"])


def validate(
    database: Annotated[Path, Argument(metavar="DATABASE.csv", help="The RILEM database, as CSV.")],
    changes: options.Changes = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    resume: options.ResumeStudy = False,
    no_report: options.NoReport = False,
) -> None:
    """Score a spalling model against the furnace tests of the RILEM database."""
    signals.listen()
    from spall_fenics.report.study_tables import score_table
    from spall_fenics.results.scores import score
    from spall_fenics.studies.validate import Validation

    study = on_root(world(), lambda: Validation.plan(database, changes))
    say(f"{len(study.valid)} of {len(study.tests)} tests can be run, with {study.model}.")
    reasons = Counter(case for case in study.cases if isinstance(case, str))
    say_pairs((f"Skipped: {count}", why) for why, count in reasons.most_common(12))
    with _pool(out, "validation", study.identity, overwrite) as pool:
        rows = study.run(pool)
        on_root(world(), lambda: study.write(pool.out, rows, not no_report))
    if all(row["status"] != "interrupted" for row in rows):
        say()
        say_table(score_table(score(rows)))
    say_warnings(f"{row['id']}: {row['warnings']}" for row in rows if row["status"] == "failed")
    _finish(pool.out, (row["status"] for row in rows))
