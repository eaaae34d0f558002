"""The page of one results folder, be it a member's, a terminal's or an earlier release's."""

import base64
import threading
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from starlette.responses import JSONResponse, Response

from spall_fenics.case.load import parse_file
from spall_fenics.case.overrides import Data
from spall_fenics.errors import InputError
from spall_fenics.report import answers, headline
from spall_fenics.report.run_page import tiles
from spall_fenics.results import checkpoint
from spall_fenics.results.files import read_json
from spall_fenics.results.result import Record
from spall_fenics.web import runs
from spall_fenics.web.comparison import side_by_side
from spall_fenics.web.exchange import Ask, address, download, go_to, page, printable
from spall_fenics.web.jobs import record_of
from spall_fenics.web.members import Member, digest_of
from spall_fenics.web.projects import Gone, Project, projects
from spall_fenics.web.tables import as_typed, put
from spall_fenics.web.uploads import UPLOADS, case_of

DRAWING = threading.Lock()
"""Matplotlib's styles are shared by all threads."""
_REPORTS = ("report.html", "calculations.html")


@lru_cache(maxsize=4)
def _loaded(path: Path, written: int) -> Record:
    return checkpoint.load(path).result


def _result_in(path: Path) -> Record | None:
    file = path / checkpoint.NAME
    return _loaded(path, file.stat().st_mtime_ns) if file.exists() else None


def _owner(name: str) -> tuple[Project, Member] | None:
    with suppress(Gone):
        if owner := record_of(name).get("owner"):
            return (project := Project.of(owner[0])), project.member(owner[1])
    return None


def _as_filled_in(name: str) -> Data | None:
    """The case as its form had it; for a run from elsewhere, without its defaults."""
    record, path = record_of(name), runs.folder_of(name)
    if record.get("input") == "case.toml" and (source := UPLOADS / record["source"]).is_file():
        return parse_file(source)
    if result := _result_in(path):
        return as_typed(result.case)
    return None


def _labelled(name: str, path: Path) -> str:
    summary = read_json(path / "summary.json") or {}
    return ", ".join(filter(None, [summary.get("title"), summary.get("date"), f"run {name}"]))


def show(ask: Ask) -> Response:
    name, listed = ask.path["name"], runs.listed()
    path, run = runs.folder_of(name), runs.outcome_of(ask.jobs, name)
    others = {n: p for n, p in listed.items() if n != name and (p / checkpoint.NAME).exists()}
    content = {"name": name, "run": run, "owner": _owner(name), "beside": ask.query.get("beside")}
    content["has_a_report"] = (path / "report.html").exists() and not (run.stopped or run.job)
    content["has_a_case"] = _as_filled_in(name) is not None
    if run.found and (result := _result_in(path)):
        other = others.get(ask.query.get("beside", ""))
        theirs = _result_in(other) if other else None
        content |= {
            "result": result,
            "verdict": headline.verdict(result),
            "tone": headline.tone(result),
            "tiles": tiles(result),
            "criteria": answers.criteria_rows(result.answer),
            "findings": answers.findings(result),
            "limits": answers.limits(result),
            "others": {n: _labelled(n, p) for n, p in others.items()},
            "compared": theirs and side_by_side(result, theirs),
        }
    return page("run.html", **content)


def follow(ask: Ask) -> Response:
    job = ask.jobs.active(name := ask.path["name"])
    return JSONResponse({"progress": {name: [job.share, job.words]}} if job else {"reload": True})


def _member_for(name: str) -> tuple[Project, Member]:
    """Its own, if that is still as it was run. Or else a new one, so that nothing typed is lost."""
    if (data := _as_filled_in(name)) is None:
        raise InputError("This is no run of one member, so it has no form.")
    if (owner := _owner(name)) and owner[1].digest == digest_of(case_of(data)):
        return owner
    project = owner[0] if owner else projects()[0]
    put(data, ("project", "member"), None)
    return project, project.add(data)


def act(ask: Ask) -> Response:
    name, action = ask.path["name"], ask.form.get("action")
    if action == "cancel":
        ask.jobs.stop(name)
        return go_to(f"/run/{runs.folder_of(name).name}")
    project, member = _member_for(name)
    if action == "again":
        with project.changing(member.id) as member:
            runs.start(ask.jobs, project, member)
    return go_to(address(project, member))


def picture(ask: Ask) -> Response:
    from spall_fenics.report.previews import at_one_time

    result, number = _result_in(runs.folder_of(ask.path["name"])), ask.path["number"]
    if not (result and number.isdecimal() and int(number) < len(result.profiles)):
        raise Gone("This run has no such time.")
    with DRAWING:
        png = at_one_time(result, int(number)).png
    return Response(base64.b64decode(png), media_type="image/png")


def report(ask: Ask) -> Response:
    home = runs.folder_of(ask.path["name"]).resolve()
    path = (home / ask.path["rest"].replace("\0", "")).resolve()
    if not (path.name in _REPORTS and path.is_relative_to(home) and path.is_file()):
        raise Gone("There is no such report.")
    return printable(path.read_text("utf-8", "replace"))


def packed(ask: Ask) -> Response:
    return download(runs.packed(runs.folder_of(name := ask.path["name"])), f"{name}.zip")
