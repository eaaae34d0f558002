"""The server's addresses, and its first page."""

from functools import partial
from pathlib import Path
from urllib.parse import quote

from fastapi import FastAPI, HTTPException
from fastapi.responses import FileResponse, RedirectResponse, Response
from nicegui import ui

from spall_fenics.case.load import parse_file
from spall_fenics.case.shipped import shipped
from spall_fenics.errors import InputError
from spall_fenics.web import runs
from spall_fenics.web.draft import Draft
from spall_fenics.web.form import Form
from spall_fenics.web.jobs import Jobs
from spall_fenics.web.layout import frame, subheading
from spall_fenics.web.run_page import go_to, run_page
from spall_fenics.web.uploads import upload_button

_KINDS = ("slab", "beam", "column", "wall", "lining")
_MOST_LISTED = 200
_PATIENCE = 60.0  # s, for a page while every core is busy


def _start_from(path: Path) -> None:
    Draft.of_file(path).save()
    ui.navigate.to("/form")


def cases_without_python() -> dict[str, Path]:
    """The shipped cases that the browser can run."""
    physics = {name: parse_file(path).get("physics", "") for name, path in shipped().items()}
    return {name: path for name, path in shipped().items() if not physics[name].endswith(".py")}


def _first_page(jobs: Jobs) -> None:
    ui.label("How much spalling can a member take, and how likely is more?").classes("text-2xl")
    subheading("Start from")
    with ui.row():
        for kind in _KINDS:
            start = partial(_start_from, shipped("starters")[kind])
            ui.button(f"A {kind}", on_click=start).props("size=lg")
    with ui.row().classes("items-center"):
        cases = cases_without_python()
        ui.select(
            [*cases], label="A shipped case", on_change=lambda e: _start_from(cases[e.value])
        ).props("dense outlined").classes("w-48")
        upload_button("A case file", ".toml", _start_from)
        upload_button(
            "A schedule", ".csv,.xlsx", lambda file: go_to(partial(runs.start_schedule, jobs, file))
        )
        others = ".toml,.csv,.txt,.tsv,.dat,.log,.xlsx,.dxf,.msh"
        upload_button("A file that these name", others, lambda file: ui.notify(f"Kept {file.name}"))
    if names := [*runs.listed()][:_MOST_LISTED]:
        subheading("Runs")
        with ui.grid(columns="auto auto").classes("gap-x-6 gap-y-1"):
            for name in names:
                ui.link(name, f"/run/{quote(name)}")
                ui.label(runs.status_of(jobs, name))


def _folder(name: str) -> Path:
    if not (path := runs.listed().get(name)):
        raise HTTPException(404, "There is no such run.")
    return path


def add_pages(app: FastAPI, jobs: Jobs) -> None:
    @ui.page("/", response_timeout=_PATIENCE)
    def first() -> None:
        with frame("Start"):
            _first_page(jobs)

    @ui.page("/form", response_timeout=_PATIENCE)
    def form() -> Response | None:
        try:
            draft = Draft()
        except (OSError, ValueError):
            return RedirectResponse("/")
        with frame("Describe the member"):
            Form(draft, lambda draft: go_to(partial(runs.start_case, jobs, draft)))
        return None

    @ui.page("/run/{name}", response_timeout=_PATIENCE)
    def run(name: str) -> None:
        path = _folder(name)
        with frame(name):
            run_page(jobs, name, path)

    @app.get("/report/{name}/{rest:path}")
    def report(name: str, rest: str) -> Response:
        home = _folder(name).resolve()
        path = (home / rest.replace("\0", "")).resolve()
        is_page = path.name in ("report.html", "calculations.html")
        if not (is_page and path.is_relative_to(home) and path.is_file()):
            raise HTTPException(404, "There is no such report.")
        return FileResponse(path, headers={"content-security-policy": "script-src 'none'"})

    @app.get("/download/{name}")
    def download(name: str) -> Response:
        try:
            content = runs.packed(_folder(name))
        except InputError as error:
            raise HTTPException(409, str(error)) from None
        header = {"content-disposition": f"attachment; filename*=UTF-8''{quote(name)}.zip"}
        return Response(content, media_type="application/zip", headers=header)
