"""The commands that make many runs."""

from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

from typer import Argument, Exit, Option

from spall_fenics.cli import options
from spall_fenics.cli.console import Meter, meter, say, say_pairs, say_table, say_warnings
from spall_fenics.errors import InputError
from spall_fenics.runtime import signals
from spall_fenics.runtime.ranks import on_root, world

if TYPE_CHECKING:
    from spall_fenics.studies.functions import Study


def _finish(out: Path, statuses: Iterable[str] = ("completed",)) -> NoReturn:
    code = max(options.EXIT_STATUS.get(status, 0) for status in statuses)
    say(f"\nResults: {out}")
    if code == signals.INTERRUPTED:
        say("Interrupted. Repeat the command to go on; finished runs are kept.")
    raise Exit(code)


def _counter(show: Meter) -> Callable[[int, int], None]:
    """Counts on through the rounds of a search, whose length is not known beforehand."""
    earlier, ended = 0, 0

    def count(done: int, of: int) -> None:
        nonlocal earlier, ended
        if done < of:
            earlier, ended = earlier + ended, 0
        else:
            ended = of
        if earlier:
            show("Searching", 0.0, f"{earlier + done} runs")
        else:
            show("Running", done / max(of, 1), f"{done} of {of} runs")

    return count


def _carry_out(
    study: "Study", out: Path | None, overwrite: bool, no_report: bool
) -> tuple[Path, Any]:
    from spall_fenics.studies.pool import Pool, Stopped, study_folder

    try:
        with (
            study_folder(world(), out, study.name, study.identity, overwrite) as path,
            meter("Preparing") as show,
        ):
            found = study.run(Pool(world(), path, _counter(show)))
            on_root(world(), lambda: study.write(path, found, not no_report))
    except Stopped:
        _finish(path, ["interrupted"])
    say()
    return path, found


def sweep(
    source: options.Source,
    vary: Annotated[
        list[str], Option(metavar="KEY=V1,V2,…", help="A key and its values, or START:STOP:STEP.")
    ],
    changes: options.Changes = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    resume: options.ResumeStudy = False,
    no_report: options.NoReport = False,
) -> None:
    """Run a case over a grid of values, for a table and a plot."""
    signals.listen()
    from spall_fenics.report.study_findings import sweep_finding, sweep_table
    from spall_fenics.studies.sweep import Sweep, parse_grid

    study = on_root(world(), lambda: Sweep.plan(source, changes, parse_grid(vary)))
    for problem in dict.fromkeys(case for case in study.cases if isinstance(case, str)):
        say(f"Error: {problem} Those runs are left out.", error=True)
    path, rows = _carry_out(study, out, overwrite, no_report)
    say(sweep_finding(list(study.grid), rows))
    say_table(sweep_table(list(study.grid), rows)[:101])
    say_warnings(row["warnings"] for row in rows if row["status"] in ("failed", "overloaded"))
    _finish(path, (row["status"] for row in rows))


def risk(
    source: options.Source,
    uncertain: Annotated[
        list[str] | None,
        Option(metavar="KEY=…", help="LOW:HIGH, MEAN+-SD, lognormal(MEDIAN,FACTOR), or A,B,C."),
    ] = None,
    runs: Annotated[int, Option(help="The size of the ensemble.")] = 64,
    seed: Annotated[int, Option(help="Another one draws another ensemble.")] = 0,
    changes: options.Changes = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    resume: options.ResumeStudy = False,
    no_report: options.NoReport = False,
) -> None:
    """Run an ensemble over the model's scatter and your uncertain keys."""
    signals.listen()
    from spall_fenics.case.load import load_case
    from spall_fenics.report.study_findings import risk_finding, risk_rows
    from spall_fenics.studies.risk import Risk

    said = {key.strip(): text for key, _, text in (item.partition("=") for item in uncertain or ())}
    study = on_root(world(), lambda: Risk.plan(load_case(source, changes), said, runs, seed))
    path, found = _carry_out(study, out, overwrite, no_report)
    say(risk_finding(found))
    say_pairs(risk_rows(found))
    say_warnings(found["warnings"])
    _finish(path, ["failed" if any(m["status"] == "failed" for m in found["members"]) else ""])


def design(
    source: options.Source,
    find: Annotated[str, Option(metavar="KEY", help="The key to find a value for.")],
    between: Annotated[str, Option(metavar="LOW,HIGH", help="Where to look.")],
    confidence: Annotated[
        float | None, Option(help="Pass only with at least this probability, such as 0.9.")
    ] = None,
    changes: options.Changes = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    resume: options.ResumeStudy = False,
    no_report: options.NoReport = False,
) -> None:
    """Find the least value of a key at which a case passes its criteria, or the greatest."""
    signals.listen()
    from spall_fenics.case.load import load_case
    from spall_fenics.report.study_findings import design_finding, design_table
    from spall_fenics.studies.design import Design

    try:
        ends = [float(end) for end in between.replace(":", ",").split(",")]
    except ValueError:
        raise InputError(f"--between {between}: write two numbers, such as 10,50.") from None
    study = on_root(
        world(), lambda: Design.plan(load_case(source, changes), find, ends, confidence)
    )
    path, found = _carry_out(study, out, overwrite, no_report)
    say(design_finding(found))
    say_table(design_table(found))
    say_warnings(found["warnings"])
    _finish(path, ["failed" if any(run["status"] == "failed" for run in found["runs"]) else ""])


def calibrate(
    source: options.Source,
    measured: Annotated[Path | None, options.MEASURED] = None,
    fit: Annotated[list[str] | None, Option(metavar="KEY", help="A key to fit.")] = None,
    spalled_mm: Annotated[
        list[float] | None,
        Option(metavar="D", help="The mean depth that a specimen lost, or 0. Repeat it for each."),
    ] = None,
    sheet: options.Sheet = None,
    changes: options.Changes = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    resume: options.ResumeStudy = False,
    no_report: options.NoReport = False,
) -> None:
    """Fit keys of a case to measured gauges, or its mix to the depth that a test lost."""
    signals.listen()
    from spall_fenics.case.load import load_case
    from spall_fenics.report.study_tables import fit_tables
    from spall_fenics.studies.functions import plan_calibration

    asked = (measured, fit or [], spalled_mm, sheet)
    study = on_root(world(), lambda: plan_calibration(load_case(source, changes), *asked))
    path, found = _carry_out(study, out, overwrite, no_report)
    for _, rows in fit_tables(found):
        say_table(rows)
        say()
    say_warnings(found["warnings"])
    _finish(path, ["completed" if found["converged"] else "failed"])


def validate(
    database: Annotated[Path, Argument(metavar="DATABASE", help="RILEM's, as CSV or .xlsx.")],
    sheet: options.Sheet = None,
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

    study = on_root(world(), lambda: Validation.plan(database, changes, sheet))
    say(f"{len(study.valid)} of {len(study.tests)} tests can be run, with {study.model}.")
    reasons = Counter(case for case in study.cases if isinstance(case, str))
    say_pairs((f"Skipped: {count}", why) for why, count in reasons.most_common(12))
    path, rows = _carry_out(study, out, overwrite, no_report)
    if all(row["status"] != "interrupted" for row in rows):
        say_table(score_table(score(rows)))
    say_warnings(f"{row['id']}: {row['warnings']}" for row in rows if row["status"] == "failed")
    _finish(path, (row["status"] for row in rows))


def transport(
    source: options.Source,
    changes: options.Changes = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    no_report: options.NoReport = False,
) -> None:
    """Map the four ways that water moves in a case's concrete, and which is largest."""
    from spall_fenics.case.load import load_case
    from spall_fenics.report.study_findings import transport_finding
    from spall_fenics.studies.transport import CELSIUS, TransportMap

    study = on_root(world(), lambda: TransportMap.plan(load_case(source, changes)))
    path, found = _carry_out(study, out, overwrite, no_report)
    say(transport_finding(CELSIUS, found))
    _finish(path)
