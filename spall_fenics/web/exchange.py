"""What a page is asked, and how it answers. Every text that is put into a template is escaped."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, quote

import jinja2
from markupsafe import Markup
from starlette.responses import HTMLResponse, RedirectResponse, Response

from spall_fenics.report.typeset import typeset
from spall_fenics.web.jobs import Jobs
from spall_fenics.web.members import Member
from spall_fenics.web.projects import Project
from spall_fenics.web.wording import capital, in_words

_OF_A_REPORT = {"content-security-policy": "script-src 'none'"}


@dataclass(frozen=True)
class Ask:
    jobs: Jobs
    path: Mapping[str, str]
    """The named parts of its address."""
    query: Mapping[str, str]
    body: bytes

    @cached_property
    def form(self) -> dict[str, str]:
        return dict(parse_qsl(self.body.decode("utf-8", "replace"), keep_blank_values=True))

    @property
    def json(self) -> Any:
        return json.loads(self.body)

    @cached_property
    def project(self) -> Project:
        return Project.of(self.path["project"])

    @property
    def member(self) -> Member:
        return self.project.member(self.path["member"])


def address(project: Project, member: Member | None = None) -> str:
    return f"/project/{project.id}" + (f"/member/{member.id}" if member else "")


@cache
def _environment() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    environment.filters |= {"in_words": in_words, "capital": capital, "typeset": typeset}
    environment.globals["address"] = address
    return environment


def part(template: str, /, **content: Any) -> Markup:
    return Markup(_environment().get_template(template).render(content))


def page(template: str, /, **content: Any) -> Response:
    return HTMLResponse(part(template, **content))


def go_to(place: str) -> Response:
    return RedirectResponse(place, 303)


def printable(html: str) -> Response:
    """A report, which has its own styles and runs no script."""
    return HTMLResponse(html, headers=_OF_A_REPORT)


def download(content: bytes, name: str) -> Response:
    header = {"content-disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
    return Response(content, media_type="application/octet-stream", headers=header)
