"""A project's page: its details, the list of its members, and all their calculations."""

import io
import re
import zipfile
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path

from starlette.responses import JSONResponse, Response

from spall_fenics.case.load import parse_file
from spall_fenics.case.shipped import shipped
from spall_fenics.case.write import case_toml
from spall_fenics.errors import InputError
from spall_fenics.methods.cold import COLD
from spall_fenics.report import headline
from spall_fenics.report.schedule_page import with_every_calculation
from spall_fenics.verdict.check import State
from spall_fenics.web import runs
from spall_fenics.web.beside import overload_of
from spall_fenics.web.exchange import Ask, address, download, go_to, page, part, printable
from spall_fenics.web.jobs import record_of
from spall_fenics.web.member_fields import rating
from spall_fenics.web.member_page import current_result
from spall_fenics.web.members import Member
from spall_fenics.web.projects import DETAILS, Project, projects
from spall_fenics.web.uploads import case_of

STARTERS = {"slab": "S1", "beam": "B1", "column": "C1", "wall": "W1", "lining": "L1"}
_MOST_LISTED = 100  # of the other results
_LONGEST_DETAIL = 200


@dataclass(frozen=True)
class Row:
    member: Member
    rating: str
    verdict: str
    tone: str = ""
    utilisation: str = "–"
    date: str = "–"
    has_a_calculation: bool = False
    fails_its_cold_design: bool = False


def _row(ask: Ask, member: Member) -> Row:
    field = rating((), has_standards=True)
    asked_for = field.choices.get(given := field.read(member.data)) or re.sub(
        r"(?<=\D)(?=\d)", " ", given
    )
    if not member.digest:
        return Row(member, asked_for, "not read" if member.unread else "needs correcting", "bad")
    if member.is_overloaded:
        return Row(member, asked_for, "fails cold", "bad")
    if not (asked := member.latest()):
        return Row(member, asked_for, "changed" if member.asked else "not run")
    run = runs.outcome_of(ask.jobs, asked.name)
    used = "–" if (share := run.found.get("utilisation")) is None else f"{share:.2f}"
    date = run.found.get("date", "–")
    cold = (check for check in run.found.get("checks", ()) if check["method"] == COLD)
    fails_cold = any(check["state"] == State.NOT_MET for check in cold)
    return Row(member, asked_for, run.word, run.tone, used, date, bool(run.found), fails_cold)


def _list(ask: Ask, project: Project) -> str:
    return part("list.html", project=project, rows=[_row(ask, m) for m in project.members()])


def cases_without_python() -> dict[str, Path]:
    """The shipped cases that the browser can run."""
    physics = {name: parse_file(path).get("physics", "") for name, path in shipped().items()}
    return {name: path for name, path in shipped().items() if not physics[name].endswith(".py")}


def _other_results(ask: Ask, everyone: list[Project]) -> list[runs.Outcome]:
    """Those of a terminal, of an earlier release, and of members that were deleted."""
    ours = {a.name for project in everyone for member in project.members() for a in member.asked}
    names = [name for name in runs.listed() if name not in ours]
    names = [name for name in names if " mend " not in record_of(name).get("command", "")]
    return [runs.outcome_of(ask.jobs, name) for name in names[:_MOST_LISTED]]


def show(ask: Ask) -> Response:
    everyone = projects()
    project = ask.project if ask.path else everyone[0]
    examples = {name: parse_file(path)["title"] for name, path in cases_without_python().items()}
    return page(
        "project.html",
        project=project,
        others=[other for other in everyone if other.id != project.id],
        details=DETAILS,
        kinds=STARTERS,
        examples=examples,
        members=_list(ask, project),
        results=_other_results(ask, everyone),
    )


def follow(ask: Ask) -> Response:
    return JSONResponse({"members": _list(ask, ask.project)})


def run_all(ask: Ask, project: Project, members: list[Member]) -> None:
    for id in (member.id for member in members):
        with project.changing(id) as member:
            runs.start(ask.jobs, project, member)


def stop_all(ask: Ask, members: list[Member]) -> None:
    for asked in [asked for member in members for asked in member.asked][::-1]:
        ask.jobs.stop(asked.name)


def _add(project: Project, form: dict[str, str]) -> Member:
    if mark := STARTERS.get(kind := form.get("kind", "")):
        return project.add(parse_file(shipped("starters")[kind]) | {"title": mark})
    if not (path := cases_without_python().get(form.get("example", ""))):
        raise InputError("Choose one of the examples first.")
    return project.add(parse_file(path))


def _act_on_a_member(ask: Ask, action: str, member: Member) -> None:
    project = ask.project
    if action == "copy":
        project.add(deepcopy(member.data), typed=dict(member.typed), asked=[*member.asked])
    elif action == "rename" and (mark := ask.form.get("answer", "").strip()):
        with project.changing(member.id) as member:
            member.type_in({"title": mark})
            member.settle()
    elif action == "delete":
        stop_all(ask, [member])
        project.remove(member.id)


def act(ask: Ask) -> Response:
    project, form, action = ask.project, ask.form, ask.form.get("action", "")
    if "member" in form:
        _act_on_a_member(ask, action, project.member(form["member"]))
    elif action == "add":
        return go_to(address(project, _add(project, form)))
    elif action == "details":
        project.details |= {key: form[key][:_LONGEST_DETAIL] for key in DETAILS if key in form}
        project.save()
    elif action == "run":
        run_all(ask, project, project.members())
    elif action == "stop":
        stop_all(ask, project.members())
    elif action == "new":
        project = Project.new(form.get("answer", "").strip()[:_LONGEST_DETAIL])
    elif action == "delete":
        stop_all(ask, project.members())
        project.delete()
        return go_to("/")
    return go_to(address(project))


def calculations(ask: Ask) -> Response:
    """A member that has not been run as it now is stands in the summary as undecided."""
    project, rows, results = ask.project, [], {}
    for member in project.members():
        row = dict.fromkeys(("utilisation", "spalling_allowance_mm")) | {"verdict": "undecided"}
        row["statement"] = f"It has no answer: {_row(ask, member).verdict}."
        if result := current_result(ask, project, member):
            results[member.id] = result
            row |= result.summary | {"statement": headline.verdict(result)}
        elif member.is_overloaded:
            row |= {"verdict": "fail", "statement": overload_of(case_of(member.data))}
        rows.append(row | {"name": member.mark, "folder": member.id})
    if not rows:
        raise InputError("This project has no members yet.")
    return printable(with_every_calculation(project.name, rows, [], results.get))


def packed(ask: Ask) -> Response:
    """A case file for each member, and a schedule that runs them all in a terminal."""
    project, data, rows = ask.project, io.BytesIO(), ["Mark,base"]
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, member in enumerate(project.members(), 1):
            name = f"{number}-{re.sub(r'[^A-Za-z0-9]+', '-', member.mark)[:40]}"
            with suppress(InputError):
                text = case_toml(case_of(member.with_details(project.details)))
                archive.writestr(f"{name}.toml", text)
                rows.append(f"{name},{name}.toml")
        archive.writestr("members.csv", "\n".join(rows) + "\n")
        archive.writestr("command.txt", "spall-fenics schedule members.csv\n")
    return download(data.getvalue(), f"{project.name}.zip")


def latest_member(ask: Ask) -> Response:
    """Where the one form of earlier releases was."""
    project = projects()[0]
    return go_to(address(project, next(reversed(project.members()), None)))
