"""The page of a job while it runs, and of its answer."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from urllib.parse import quote

from nicegui import ui

from spall_fenics.case.load import case_data
from spall_fenics.case.overrides import holder_of
from spall_fenics.errors import InputError, RunError
from spall_fenics.report import answers, headline
from spall_fenics.report.previews import at_one_time
from spall_fenics.report.run_page import tiles
from spall_fenics.results import checkpoint
from spall_fenics.results.result import Record
from spall_fenics.web import runs
from spall_fenics.web.draft import Draft
from spall_fenics.web.jobs import Job, Jobs, record_of
from spall_fenics.web.layout import TONES, Shown, rows_of, subheading
from spall_fenics.web.uploads import complain


def go_to(start: Callable[[], str]) -> None:
    """Start a job, and open its page."""
    try:
        ui.navigate.to(f"/run/{quote(start())}")
    except (InputError, RunError) as error:
        complain(error)


def _progress(jobs: Jobs, job: Job, ended: Callable[[], None]) -> None:
    bar = ui.linear_progress(0.0, show_value=False, size="12px")
    words = ui.label(job.words).props("role=status")
    ui.button("Cancel", on_click=job.cancel).props("outline")

    def look() -> None:
        bar.value, words.text = job.share, "Stopping" if job.is_cancelled else job.words
        if not jobs.active(job.name):
            timer.cancel()
            ended()

    timer = ui.timer(0.1, look)


def _through_time(result: Record) -> None:
    last, picture = len(result.profiles) - 1, Shown("The fields at one time")
    picture.show(at_one_time(result, last))
    slider = ui.slider(min=0, max=last, value=last).props('aria-label="Time"').classes("px-4")
    slider.on(
        "update:model-value",
        lambda event: picture.show(at_one_time(result, min(max(int(event.args), 0), last))),
        throttle=0.2,
    )


def _beside_another(name: str, result: Record) -> None:
    others = {
        n: p for n, p in runs.listed().items() if n != name and (p / checkpoint.NAME).exists()
    }

    def compare(other: str) -> None:
        table.clear()
        try:
            theirs = checkpoint.load(others[other]).result
        except InputError as error:
            complain(error)
            return
        with table:
            rows_of([("", name, other), *side_by_side(result, theirs)], has_headings=True)

    if others:
        label = "Beside an earlier run"
        ui.select([*others], label=label, on_change=lambda e: compare(e.value)).classes("w-64")
    table = ui.column()


def side_by_side(*results: Record) -> list[tuple[str, ...]]:
    """The answers, and the inputs that differ."""
    from spall_fenics.report.inputs import entries

    figures = [{"Verdict": headline.verdict(r), **dict(tiles(r))} for r in results]
    inputs = [{key: value for key, value, how in entries(r.case) if not how} for r in results]
    rows = [
        (key, *(one.get(key, "–") for one in pair))
        for pair in (figures, inputs)
        for key in dict.fromkeys(key for one in pair for key in one)
    ]
    return [row for row in rows if any(row[0] in one for one in figures) or row[1] != row[2]]


def _edit(result: Record) -> None:
    """A stored case spells out every default, and the form would show them all."""
    full, data = case_data(result.case), result.case.model_dump(exclude_defaults=True, mode="json")
    for key in result.case.derived_keys:  # as a cover's axis distance, which would then be twice
        table, name = holder_of(data, key)
        table.pop(name, None)
    if "grade" in data.get("concrete", {}):
        data["concrete"].pop("compressive_strength_MPa", None)
    if "buckling_length_m" in full["mechanics"]:  # a length of 0 that was given is no default
        data.setdefault("mechanics", {})["buckling_length_m"] = full["mechanics"][
            "buckling_length_m"
        ]
    Draft(data | {"faces": full["faces"]}).save()
    ui.navigate.to("/form")


def _answer(jobs: Jobs, name: str, result: Record) -> None:
    verdict = ui.label(headline.verdict(result)).props("role=status")
    verdict.classes("text-lg font-bold p-3 w-full").style(
        f"background: {TONES[headline.tone(result)]}"
    )
    with ui.row().classes("gap-2"):
        for label, value in tiles(result):
            with ui.card().props("flat bordered").classes("gap-0 px-3 py-1"):
                ui.label(label).classes("text-xs text-gray-600")
                ui.label(value).classes("text-lg font-bold")
    with ui.row(wrap=False).classes("w-full"):
        with ui.column().classes("w-3/5 gap-0"):
            _through_time(result)
        with ui.column().classes("w-2/5 gap-2"):
            rows_of(answers.criteria_rows(result.answer), has_headings=True)
            with ui.row().classes("gap-2"):
                for question, arguments in runs.questions(result.case).items():
                    start = partial(runs.start_design, jobs, result.case, arguments)
                    ui.button(question, on_click=partial(go_to, start)).props("outline")
            for warning in result.answer.chief_warnings:
                ui.label(warning).classes("text-amber-900 text-xs")
    _beside_another(name, result)
    subheading("Findings")
    rows_of(answers.findings(result))
    ui.label(answers.limits(result)).classes("text-gray-600")


def _ended(jobs: Jobs, name: str, path: Path) -> None:
    record, result = record_of(name), None
    stopped = record.get("stopped")
    if (job := jobs.by_name.get(name)) and job.is_cancelled:
        stopped = "You cancelled it."
    if (path / checkpoint.NAME).exists():
        try:
            result = checkpoint.load(path).result
        except InputError as error:
            stopped = stopped or str(error)
    if stopped:
        ui.label(f"This run stopped. {stopped}").classes("text-negative text-lg").props(
            "role=alert"
        )
    with ui.row().classes("items-center"):
        if (path / "report.html").exists():
            label = "The calculation, to print" if result else "The report"
            ui.link(label, f"/report/{quote(name)}/report.html", new_tab=True)
        ui.link("Download", f"/download/{quote(name)}")
        if result:
            ui.button("Change this case", on_click=partial(_edit, result)).props("flat dense")
        ui.label(runs.command_of(name)).classes("font-mono text-xs text-gray-600")
    if result:
        _answer(jobs, name, result)
    else:
        said = (line for line in record.get("said", ()) if not line.startswith("Preparing"))
        ui.label("\n".join(said).strip()).classes("font-mono text-sm whitespace-pre-wrap")


def run_page(jobs: Jobs, name: str, path: Path) -> None:
    body = ui.column().classes("w-full gap-2")

    def fill() -> None:
        body.clear()
        with body:
            if job := jobs.active(name):
                _progress(jobs, job, fill)
            else:
                _ended(jobs, name, path)

    fill()
