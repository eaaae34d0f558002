"""The server's addresses. Each page is worked out in a thread, so that none holds up another."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from pathlib import Path

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from spall_fenics.errors import InputError, RunError
from spall_fenics.web import file_pages, member_page, project_page, run_page, sheet_page
from spall_fenics.web.exchange import Ask, part
from spall_fenics.web.jobs import Jobs
from spall_fenics.web.members import without_its_file
from spall_fenics.web.projects import Gone
from spall_fenics.web.wording import in_words

type Page = Callable[[Ask], Response]
_PROJECT = "/project/{project}"
_MEMBER = _PROJECT + "/member/{member}"
_PAGES: list[tuple[str, str, Page]] = [
    ("GET", "/", project_page.show),
    ("GET", "/form", project_page.latest_member),
    ("GET", "/favicon.ico", lambda ask: Response()),
    ("GET", "/template", sheet_page.template),
    ("GET", _PROJECT, project_page.show),
    ("POST", _PROJECT, project_page.act),
    ("GET", _PROJECT + "/now", project_page.follow),
    ("GET", _PROJECT + "/calculations", project_page.calculations),
    ("GET", _PROJECT + "/download", project_page.packed),
    ("PUT", _PROJECT + "/upload", sheet_page.upload),
    ("GET", _PROJECT + "/sheet", sheet_page.show),
    ("POST", _PROJECT + "/sheet", sheet_page.take),
    ("GET", _MEMBER, member_page.show),
    ("PUT", _MEMBER, member_page.change),
    ("GET", _MEMBER + "/now", member_page.follow),
    ("GET", _MEMBER + "/calculation", member_page.calculation),
    ("PUT", _MEMBER + "/upload", file_pages.upload),
    ("GET", _MEMBER + "/log", file_pages.show_log),
    ("POST", _MEMBER + "/log", file_pages.take_log),
    ("POST", _MEMBER + "/drawing", file_pages.take_drawing),
    ("GET", "/run/{name}", run_page.show),
    ("POST", "/run/{name}", run_page.act),
    ("GET", "/run/{name}/now", run_page.follow),
    ("GET", "/run/{name}/at/{number}", run_page.picture),
    ("GET", "/report/{name}/{rest:path}", run_page.report),
    ("GET", "/download/{name}", run_page.packed),
]


def _answer(work: Page, ask: Ask, is_for_a_script: bool) -> Response:
    try:
        return work(ask)
    except (InputError, RunError) as error:
        problem = in_words(without_its_file(str(error)))
        if is_for_a_script:
            return JSONResponse({"problem": problem})
        status = 404 if isinstance(error, Gone) else 409
        return HTMLResponse(part("problem.html", problem=problem), status)


def _endpoint(work: Page, jobs: Jobs) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        ask = Ask(jobs, request.path_params, request.query_params, await request.body())
        is_for_a_script = request.method == "PUT" or request.url.path.endswith("/now")
        return await run_in_threadpool(_answer, work, ask, is_for_a_script)

    return endpoint


def application(jobs: Jobs) -> Starlette:
    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        yield
        jobs.close()

    routes = [Route(path, _endpoint(work, jobs), methods=[how]) for how, path, work in _PAGES]
    static = Mount("/static", StaticFiles(directory=Path(__file__).parent / "static"))
    return Starlette(routes=[*routes, static], lifespan=lifespan)
