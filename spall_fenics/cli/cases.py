"""The commands about one case. Each imports what it needs late, so that --help is quick."""

import gc
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from spall_fenics.cli import options
from spall_fenics.cli.console import (
    as_one_bar,
    is_followed,
    meter,
    say,
    say_pairs,
    say_so_far,
    say_table,
    say_warnings,
)
from spall_fenics.cli.findings import check_schedule, say_case, say_study
from spall_fenics.errors import InputError
from spall_fenics.runtime import memory, signals
from spall_fenics.runtime.ranks import is_root, on_root, world
from spall_fenics.runtime.workers import second_core

_SCHEDULES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")


def case(
    source: options.Source,
    changes: options.Changes = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    resume: Annotated[bool, Option("--resume", help="Go on from the last checkpoint.")] = False,
    no_report: options.NoReport = False,
    measured: Annotated[Path | None, options.MEASURED] = None,
    check_convergence: Annotated[
        bool, Option("--check-convergence", help="Rerun finer, to estimate the numerical error.")
    ] = False,
    sheet: options.Sheet = None,
    no_allowance: Annotated[
        bool, Option("--no-allowance", help="Do not find how much spalling it can take.")
    ] = False,
    appendix: options.Appendix = False,
    jobs: Annotated[
        int, Option(metavar="N", min=1, help="1 keeps to one core, and half of the memory.")
    ] = 2,
) -> None:
    """Run a case, and write its results and report."""
    signals.listen()
    worker = second_core() if jobs > 1 and not (no_report and no_allowance) else None
    gc.disable()  # what is being loaded lives to the end, and holds no garbage worth the search
    from spall_fenics.case.load import load_case
    from spall_fenics.case.schema import Case
    from spall_fenics.geometry.footprint import refuse_too_large
    from spall_fenics.report import answers, headline
    from spall_fenics.results import folder
    from spall_fenics.structure.member import refuse_overload

    def choose() -> tuple[Case, Path]:
        if overwrite and resume:
            raise InputError("Give --overwrite or --resume, not both.")
        loaded = load_case(source, changes)
        if measured:  # before a folder is made for a run that cannot start
            from spall_fenics.case.measured import read_measured

            read_measured(measured, loaded, sheet)
        refuse_overload(loaded)
        if not loaded.geometry.as_read:  # which needs DOLFINx, and one rank cannot load that alone
            refuse_too_large(loaded, found, finer=check_convergence)
        if out or not resume:
            return loaded, out or folder.new_folder(loaded._name)
        path = Path(source).parent if Path(source).name == "case.toml" else Path(source)
        return loaded, path if folder.is_of_a_run(path) else folder.latest_folder(loaded._name)

    found = memory.of_all_machines(world())
    loaded, path = on_root(world(), choose)
    from spall_fenics.runner import How, carry_out

    gc.freeze()
    gc.enable()
    say(loaded.title)
    with meter("Preparing (a first run compiles the forms)") as of_a_stage:
        show = as_one_bar(of_a_stage) if is_followed() else of_a_stage

        def progress(stage: str, time: float, depth: float) -> None:
            words = f"{time / 60:.1f} of {loaded.time.duration_min:g} min"
            if not loaded.is_solid:
                words += f", {depth:.1f} mm spalled"
            if time > loaded.time.duration:
                stage, words = "Cooling", f"{time / 3600:.1f} h"
            show(stage, min(time / loaded.time.duration, 1.0), words)

        how = How(
            overwrite=overwrite,
            resume=resume,
            report=not no_report,
            measured=measured,
            check_convergence=check_convergence,
            sheet=sheet,
            allowance=not no_allowance,
            appendix=appendix,
        )
        result = carry_out(loaded, path, how, world(), progress, say_so_far, worker)
    answer, status = result.answer, result.answer.status
    if answer.convergence and answer.convergence.finer_status == "interrupted":
        status = "interrupted"
    say(f"\n{headline.verdict(result)}")
    if criteria := answers.criteria_rows(answer):
        say_table(criteria)
        say()
    say_pairs(answers.findings(result))
    warnings, routine = answer.chief_warnings, answer.routine_warnings
    if status == "failed":
        say(f"Error: {warnings.pop(0)}", error=True)
    say_warnings(warnings)
    notes = {"Limits": answers.limits(result), "As in any hot run": " ".join(routine)}
    say_pairs((label, text) for label, text in notes.items() if text)
    if rows := answers.gauge_rows(result):
        say()
        say_table(rows)
    say(f"\nResults: {path if no_report else path / 'report.html'}")
    if status == "interrupted":
        say("To go on, repeat the command with --resume.")
    raise Exit(options.EXIT_STATUS.get(status, 0))


def list_() -> None:
    """List the shipped cases, concretes, materials and fire curves."""
    import tomllib

    from spall_fenics.case.faces import CURVES
    from spall_fenics.case.shipped import materials, shipped

    say("Cases:")
    say_table([(n, tomllib.loads(p.read_text("utf-8"))["title"]) for n, p in shipped().items()])
    say("Concretes, for concrete.base:")
    concretes = {n: tomllib.loads(p.read_text("utf-8")) for n, p in shipped("concretes").items()}
    say_table([(name, data["concrete"]["source"]) for name, data in concretes.items()])
    say("Materials, for a layer:")
    say_table([(name, material["source"]) for name, material in materials().items()])
    say(f"Fire curves:\n  {', '.join(CURVES)}")


def new(
    name: Annotated[str, Argument(metavar="NAME", help="NAME.toml is written.")],
    kind: Annotated[
        str | None,
        Option(metavar="WHAT", help="slab, beam, column, wall, lining or schedule."),
    ] = None,
) -> None:
    """Write a commented case to edit: a slab, beam, column, wall or lining. Or a schedule.

    A NAME that is one of those kinds, or that ends in .csv or .xlsx, needs no --kind.
    """
    from spall_fenics.cli.starters import write_starter

    if is_root():
        path = write_starter(name, kind)
        steps = ["check", "case" if path.suffix == ".toml" else "schedule"]
        then = ", and: ".join(f"spall-fenics {command} {path}" for command in steps)
        say(f"Wrote {path}. Edit it, then: {then}")


def check(
    source: options.Source,
    changes: options.Changes = None,
    draw: Annotated[
        Path | None, Option(metavar="FILE.png", help="Draw the member as it was read.")
    ] = None,
    sheet: options.Sheet = None,
) -> None:
    """Print the code's answer (the load, the cold design and the tables), then what will run.

    It takes a case or a schedule.
    """
    from spall_fenics.case.load import load_case
    from spall_fenics.structure.member import refuse_overload

    if is_root() and source.lower().endswith(_SCHEDULES):
        if changes or draw:
            raise InputError("--set and --draw are for one case. Remove them to check a schedule.")
        raise Exit(check_schedule(Path(source), sheet))
    if is_root():
        refuse_overload(loaded := load_case(source, changes))
        say_case(loaded)
        if draw:
            from spall_fenics.report.sketch import save_sketch

            say(f"Drew {save_sketch(loaded, draw)}")
        say("The case is valid.")


def report(
    directory: Annotated[Path, Argument(metavar="DIR", help="A results folder.")],
    appendix: options.Appendix = False,
) -> None:
    """Draw a run's report again from its checkpoint, or show a finished study."""
    from spall_fenics.report import headline
    from spall_fenics.report.views import write_views
    from spall_fenics.results import checkpoint, folder
    from spall_fenics.results.stored_study import MARKER

    if is_root() and (directory / MARKER).exists():
        from spall_fenics.report.stored_page import show_stored

        stored = show_stored(directory)
        say_study(stored.kind, stored.found)
        say_warnings(filter(None, [stored.note]))
        say(f"\nResults: {directory / 'report.html'}")
        return
    if is_root():
        result = checkpoint.load(directory).result
        folder.write_tables(directory, result)
        write_views(directory, result, report=True, appendix=appendix)
        say(f"{headline.verdict(result)}\nResults: {directory / 'report.html'}")


def export(
    directory: Annotated[Path, Argument(metavar="DIR", help="A run's results folder.")],
    to: Annotated[str, Option(metavar="safir|opensees", help="The program that will read it.")],
    out: Annotated[
        Path | None, Option(metavar="PATH", help="A file or a folder; by default DIR.")
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a file that exists.")] = False,
) -> None:
    """Write a run's temperatures for SAFIR or OpenSees, with the spalled fibres spent."""
    from spall_fenics.exports import files
    from spall_fenics.results import checkpoint

    if is_root():
        result = checkpoint.load(directory).result
        written, notes = files.export(result, to, out or directory, overwrite)
        say("\n".join([f"Wrote {' and '.join(map(str, written))}", *notes]))
