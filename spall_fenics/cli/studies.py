"""The commands that make many runs."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

from typer import Argument, Option

from spall_fenics.cli import options
from spall_fenics.cli.console import Meter, meter, say, say_pairs, say_warnings
from spall_fenics.cli.findings import finish, say_study
from spall_fenics.errors import InputError
from spall_fenics.runtime import signals
from spall_fenics.runtime.ranks import on_root, world

if TYPE_CHECKING:
    from spall_fenics.studies.functions import Study


def _counter(show: Meter) -> Callable[[int, int], None]:
    """Counts on through the rounds of a search, whose length is not known beforehand."""
    earlier, ended = 0, 0

    def count(done: int, of: int) -> None:
        nonlocal earlier, ended
        if done < of:
            earlier, ended = earlier + ended, 0
        else:
            ended = of
        stage = f"Running, after {earlier} runs" if earlier else "Running"
        show(stage, done / max(of, 1), f"{done} of {of} runs")

    return count


def _carry_out(
    kind: str, study: "Study", out: Path | None, overwrite: bool, no_report: bool, jobs: int | None
) -> NoReturn:
    from spall_fenics.studies.functions import carry_out

    with meter("Preparing") as show:
        done = carry_out(study, world(), out, overwrite, not no_report, jobs, _counter(show))
    say()
    statuses = ["interrupted"] if done.found is None else say_study(kind, done.found)
    say_warnings(filter(None, [done.note]))
    finish(done.path, statuses)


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
    jobs: options.Jobs = None,
) -> None:
    """Run a case over a grid of values, for a table and a plot."""
    signals.listen()
    from spall_fenics.studies.sweep import Sweep, parse_grid

    study = on_root(world(), lambda: Sweep.plan(source, changes, parse_grid(vary)))
    for problem in dict.fromkeys(case for case in study.cases if isinstance(case, str)):
        say(f"Error: {problem} Those runs are left out.", error=True)
    _carry_out("sweep", study, out, overwrite, no_report, jobs)


def schedule(
    file: Annotated[Path, Argument(metavar="FILE", help="CSV or .xlsx, with a row a member.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The results folder; by default its last one.")
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Run every row again.")] = False,
    no_report: options.NoReport = False,
    sheet: options.Sheet = None,
    jobs: options.Jobs = None,
    resume: options.ResumeStudy = False,
) -> None:
    """Check every member of a spreadsheet. After a change, only the changed rows run again."""
    signals.listen()
    from spall_fenics.studies.schedule import Schedule

    study = on_root(world(), lambda: Schedule.plan(file, sheet, not no_report))
    say_warnings(study.notes)
    out = out or on_root(world(), study.usual_folder)
    _carry_out("schedule", study, out, overwrite, no_report, jobs)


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
    jobs: options.Jobs = None,
) -> None:
    """Run an ensemble over the model's scatter and your uncertain keys."""
    signals.listen()
    from spall_fenics.case.load import load_case
    from spall_fenics.studies.risk import Risk

    said = {key.strip(): text for key, _, text in (item.partition("=") for item in uncertain or ())}
    study = on_root(world(), lambda: Risk.plan(load_case(source, changes), said, runs, seed))
    _carry_out("risk", study, out, overwrite, no_report, jobs)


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
    jobs: options.Jobs = None,
) -> None:
    """Find the least value of a key at which a case passes its criteria, or the greatest."""
    signals.listen()
    from spall_fenics.case.load import load_case
    from spall_fenics.studies.design import Design

    try:
        ends = [float(end) for end in between.replace(":", ",").split(",")]
    except ValueError:
        raise InputError(f"--between {between}: write two numbers, such as 10,50.") from None
    study = on_root(
        world(), lambda: Design.plan(load_case(source, changes), find, ends, confidence)
    )
    _carry_out("design", study, out, overwrite, no_report, jobs)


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
    jobs: options.Jobs = None,
) -> None:
    """Fit keys of a case to measured gauges, or its mix to the depth that a test lost."""
    signals.listen()
    from spall_fenics.case.load import load_case
    from spall_fenics.studies.functions import plan_calibration

    asked = (measured, fit or [], spalled_mm, sheet)
    study = on_root(world(), lambda: plan_calibration(load_case(source, changes), *asked))
    _carry_out("calibration", study, out, overwrite, no_report, jobs)


def validate(
    database: Annotated[Path, Argument(metavar="DATABASE", help="RILEM's, as CSV or .xlsx.")],
    sheet: options.Sheet = None,
    changes: options.Changes = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    resume: options.ResumeStudy = False,
    no_report: options.NoReport = False,
    jobs: options.Jobs = None,
) -> None:
    """Score a spalling model against the furnace tests of the RILEM database."""
    signals.listen()
    from spall_fenics.studies.validate import Validation

    study = on_root(world(), lambda: Validation.plan(database, changes, sheet))
    say(f"{len(study.valid)} of {len(study.tests)} tests can be run, with {study.model}.")
    reasons = Counter(case for case in study.cases if isinstance(case, str))
    say_pairs((f"Skipped: {count}", why) for why, count in reasons.most_common(12))
    _carry_out("validation", study, out, overwrite, no_report, jobs)


def transport(
    source: options.Source,
    changes: options.Changes = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    no_report: options.NoReport = False,
    resume: options.ResumeStudy = False,
) -> None:
    """Map the four ways that water moves in a case's concrete, and which is largest."""
    from spall_fenics.case.load import load_case
    from spall_fenics.studies.transport import TransportMap

    study = on_root(world(), lambda: TransportMap.plan(load_case(source, changes)))
    _carry_out("transport", study, out, overwrite, no_report, 1)


def paper(
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    resume: options.ResumeStudy = False,
    no_report: options.NoReport = False,
    jobs: options.Jobs = None,
) -> None:
    """Run the three examples of Beneš and Štefan's paper, and draw its result figures."""
    signals.listen()
    from spall_fenics.studies.paper import Paper

    _carry_out("paper", on_root(world(), Paper.plan), out, overwrite, no_report, jobs)
