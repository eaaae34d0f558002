"""The one screen of a member: its form, what follows from that at once, and its answer."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any
from zlib import crc32

from starlette.responses import JSONResponse, Response

from spall_fenics.case.explain import Origin
from spall_fenics.case.overrides import override
from spall_fenics.report import headline
from spall_fenics.report.run_page import report_page, tiles
from spall_fenics.results import checkpoint, folder
from spall_fenics.results.result import Record
from spall_fenics.studies.remedies import remedies_for
from spall_fenics.web import runs
from spall_fenics.web.beside import Beside
from spall_fenics.web.exchange import Ask, page, part, printable
from spall_fenics.web.members import WHOLE, Checked, Member
from spall_fenics.web.projects import Gone, Project
from spall_fenics.web.run_page import DRAWING
from spall_fenics.web.tables import table_at
from spall_fenics.web.uploads import case_of

REMEDIES = {"cover": "More cover", "fibres": "Fibres", "board": "A board"}


@dataclass(frozen=True)
class Answered:
    """What the screen shows of a finished run."""

    verdict: str
    tone: str
    tiles: list[tuple[str, str]]
    remedies: list[str]


@lru_cache(maxsize=64)
def _answered(name: str, written: int) -> Answered:
    result = checkpoint.load(folder.RESULTS / name).result
    answer, tone = result.answer, headline.tone(result)
    needs_mending = answer.criteria and answer.verdict != "pass"
    return Answered(
        headline.verdict(result),
        tone,
        tiles(result),
        remedies_for(result.case) if needs_mending else [],
    )


def _answer(ask: Ask, member: Member) -> dict[str, Any]:
    """Its page only changes from stage to stage, so that no button moves under a click."""
    run = runs.outcome_of(ask.jobs, asked.name) if (asked := member.latest()) else None
    answered, searches = None, {}
    if run and run.found and (path := folder.RESULTS / run.name / checkpoint.NAME).exists():
        answered = _answered(run.name, path.stat().st_mtime_ns)
    for remedy in answered.remedies if answered else ():
        asked = member.latest(remedy)
        searches[remedy] = runs.outcome_of(ask.jobs, asked.name) if asked else None
    jobs = [one.job for one in (run, *searches.values()) if one and one.job]
    content = {"run": run, "answered": answered, "searches": searches, "remedies": REMEDIES}
    return {
        "answer": part("answer.html", project=ask.project, member=member, **content),
        "progress": {job.name: [job.share, job.words] for job in jobs},
        "revision": member.revision,
    }


def _layout(member: Member) -> str:
    """It stays the same for as long as only the values in the fields change."""
    form, said = member.form, list[Any]()
    for group in (*form.main, *form.advanced):
        said += [group.heading, group.actions, group.note]
        said += [(f.name, f.hint, f.choices and f.options(member.data)) for f in group.fields]
    return str(crc32(repr(said).encode("utf-8", "replace")))


def _screen(ask: Ask, member: Member, checked: Checked) -> dict[str, Any]:
    form, problems = member.form, checked.problems
    return _answer(ask, member) | {
        "title": member.mark,
        "form": part("form.html", member=member, form=form),
        "layout": _layout(member),
        "values": {name: member.text_of(one) for name, one in form.fields.items()},
        "problems": {name: text for name, text in problems.items() if name != WHOLE},
        "beside": part(
            "beside.html",
            beside=checked.case and Beside.of(checked.case, member.is_overloaded),
            problems=problems,
            member=member,
            lacks=table_at(member.data, "project").get("lacks"),
        ),
    }


def show(ask: Ask) -> Response:
    member = ask.member
    screen = _screen(ask, member, member.checked())
    return page("member.html", project=ask.project, member=member, screen=screen)


def follow(ask: Ask) -> Response:
    """The whole screen only if another tab has changed the member."""
    member = ask.member
    if ask.query.get("revision") == str(member.revision):
        return JSONResponse(_answer(ask, member))
    return JSONResponse(_screen(ask, member, member.checked()))


def _apply(ask: Ask, member: Member, remedy: str) -> None:
    found = runs.outcome_of(ask.jobs, asked.name).found if (asked := member.latest(remedy)) else {}
    for key, value in found.get("changes", {}).items():
        override(member.data, key, value, Origin(member.mark))


def change(ask: Ask) -> Response:
    """What was typed and the button that was pressed come together, so neither can be lost."""
    texts, action = ask.json.get("texts", {}), str(ask.json.get("action", ""))
    verb, _, remedy = action.partition(" ")
    with ask.project.changing(ask.path["member"]) as member:
        if verb == "apply" and not texts:
            _apply(ask, member, remedy)
        member.type_in({name: str(text) for name, text in texts.items()})
        member.press(action)
        checked = member.settle()
        if verb == "cancel":
            ask.jobs.stop(remedy)
        elif verb in ("run", "apply"):
            runs.start(ask.jobs, ask.project, member)
        elif verb == "find" and remedy in REMEDIES:
            runs.start(ask.jobs, ask.project, member, remedy)
    return JSONResponse(_screen(ask, member, checked))


def current_result(ask: Ask, project: Project, member: Member) -> Record | None:
    """Headed by the mark and the project's details as they now are, which change no figure."""
    if not ((asked := member.latest()) and runs.outcome_of(ask.jobs, asked.name).found):
        return None
    result = checkpoint.load(folder.RESULTS / asked.name).result
    now = case_of(member.with_details(project.details))
    case = result.case.model_copy(update={"title": now.title, "project": now.project})
    return replace(result, case=case)


def calculation(ask: Ask) -> Response:
    if not (result := current_result(ask, ask.project, ask.member)):
        raise Gone("This member has not been run as it now is. Go back to it, and run it.")
    with DRAWING:
        return printable(report_page(result))
