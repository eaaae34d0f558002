"""Taking files into a project: a schedule, a case file, or a file that those name."""

from urllib.parse import urlencode

from starlette.responses import JSONResponse, Response

from spall_fenics.case.load import parse_file
from spall_fenics.case.schema import Case
from spall_fenics.report.preview import preview
from spall_fenics.sheets import blank
from spall_fenics.sheets.schedule import Entry, read_schedule
from spall_fenics.web import runs
from spall_fenics.web.exchange import Ask, address, download, go_to, page
from spall_fenics.web.members import Member
from spall_fenics.web.project_page import run_all, stop_all
from spall_fenics.web.projects import Project, projects
from spall_fenics.web.tables import as_typed, with_its_faces
from spall_fenics.web.uploads import differs, keep_upload, safe_name, upload_named
from spall_fenics.web.wording import in_words


def template(ask: Ask) -> Response:
    return download(blank.blank_workbook(), "members.xlsx")


def _take_a_named_file(ask: Ask, name: str) -> Response:
    if differs(name, ask.body) and "replace" not in ask.query:
        return JSONResponse(
            {"question": f"Replace the earlier {name} in every member that uses it?"}
        )
    keep_upload(name, ask.body, replaces=True)
    for project in projects():
        for id in (member.id for member in project.members()):
            with project.changing(id) as member:
                member.settle()
    return JSONResponse({"said": f"{name} is kept. A case file or a schedule can now name it."})


def upload(ask: Ask) -> Response:
    name, project = safe_name(ask.query.get("name", "")), ask.project
    if ask.query.get("as") == "named":
        return _take_a_named_file(ask, name)
    path = keep_upload(name, ask.body)
    if ask.query.get("as") == "case":
        member = project.add({"title": path.stem} | parse_file(path))
        return JSONResponse({"go": address(project, member)})
    return JSONResponse(
        {"go": f"{address(project)}/sheet?{urlencode({'file': path.name, 'name': name})}"}
    )


def _read(ask: Ask) -> tuple[list[Entry], list[str]]:
    return read_schedule(upload_named(ask.query.get("file", "")))


def _as_its_user_named_it(ask: Ask, message: str) -> str:
    return in_words(message).replace(ask.query["file"], ask.query.get("name", ""))


def _of_the_sheet(project: Project, name: str) -> list[Member]:
    return [member for member in project.members() if member.sheet == name]


def show(ask: Ask) -> Response:
    """The values that were read, before anything is changed."""
    (entries, notes), name = _read(ask), ask.query.get("name", "")
    rows = [
        (e.name, "", [*preview(e.case)])
        if isinstance(e.case, Case)
        else (e.name, _as_its_user_named_it(ask, e.case), [])
        for e in entries
    ]
    notes = [_as_its_user_named_it(ask, note) for note in notes]
    earlier = _of_the_sheet(ask.project, name)
    others = {member.mark for member in ask.project.members() if member.sheet != name}
    if twice := [entry.name for entry in entries if entry.name in others]:
        notes.append(
            f"The project already has {', '.join(twice)}. Those stay, and the sheet's members get "
            f"a number in brackets, as in {twice[0]} (2)."
        )
    marks = {entry.name for entry in entries}
    dropped = [member.mark for member in earlier if member.row_mark not in marks]
    content = {"name": name, "rows": rows, "notes": notes, "earlier": earlier, "dropped": dropped}
    return page("sheet.html", project=ask.project, **content)


def _fill(ask: Ask, member: Member, entry: Entry) -> None:
    if isinstance(entry.case, Case):
        member.data, member.unread = with_its_faces(as_typed(entry.case)), ""
    else:
        member.data, member.unread = {}, _as_its_user_named_it(ask, entry.case)
    member.data["title"], member.typed, member.added = entry.name, {}, []
    member.settle()
    runs.stop_outdated(ask.jobs, member)


def take(ask: Ask) -> Response:
    """A row that has not changed keeps its answer, and the others run."""
    project, name, (entries, _) = ask.project, ask.query.get("name", ""), _read(ask)
    earlier = _of_the_sheet(project, name)
    if earlier and ask.form.get("action") != "replace":
        earlier, name = [], ask.query["file"] if ask.query["file"] != name else f"{name} again"
    taken = []
    for entry in entries:
        if member := next((one for one in earlier if one.row_mark == entry.name), None):
            earlier.remove(member)
        else:
            member = project.add({"title": entry.name}, sheet=name, row_mark=entry.name)
        with project.changing(member.id) as member:
            _fill(ask, member, Entry(member.mark, entry.line, entry.case))
        taken.append(member)
    stop_all(ask, earlier)
    for member in earlier:
        project.remove(member.id)
    run_all(ask, project, taken)
    return go_to(address(project))
