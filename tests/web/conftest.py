import pytest

from spall_fenics.case.confinement import VARIABLE
from spall_fenics.web.uploads import UPLOADS
from tests.browser import button, chromium, go, opened, server, watched_page


@pytest.fixture
def uploads(monkeypatch):
    UPLOADS.mkdir(parents=True)
    monkeypatch.setenv(VARIABLE, str(UPLOADS.resolve()))


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Its link, its results, and its process."""
    folder = tmp_path_factory.mktemp("site")
    with server(folder) as (link, process):
        yield link, folder / "results", process


@pytest.fixture
def page(site, browser):
    """On a project of its own. It says yes to every question."""
    with watched_page(browser, site[0].partition("?")[0]) as page:
        page.answer = "A project"
        page.on("dialog", lambda dialog: dialog.accept(page.answer))
        opened(page, site[0])
        go(page, button(page, "New project").click)
        yield page
