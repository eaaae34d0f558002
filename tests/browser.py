"""A real browser, and a server of our own on the loopback."""

import re
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.helpers import start

expect.set_options(timeout=120_000)


@contextmanager
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.fail("These tests need Chromium. On Debian: sudo apt install chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@contextmanager
def watched_page(browser, home):
    """It fails on any error in the page, and on any request that does not start with `home`."""
    context, faults = browser.new_context(viewport={"width": 1280, "height": 720}), []

    def only_ours(route):
        if route.request.url.startswith(home):
            route.continue_()
        else:
            faults.append(route.request.url)
            route.abort()

    context.route("**/*", only_ours)
    page = context.new_page()
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda note: note.type == "error" and faults.append(note.text))
    try:
        yield page
    finally:
        context.close()
    assert faults == []


@contextmanager
def server(folder):
    """Its link, and its process."""
    process = start("serve", "--port", 0, "--no-browser", cwd=folder)
    try:
        link = re.search(r"http\S+", process.stdout.readline())
        assert link, process.communicate()
        yield link[0], process
    finally:
        process.terminate()
        said = "".join(process.communicate(timeout=60))
    assert "Traceback" not in said, said


def opened(page, link=None):
    """Once the page's socket is connected, so that it hears what is typed."""
    if link:
        page.goto(link)
    page.wait_for_function("() => window.did_handshake")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def go(page, action, address):
    action()
    page.wait_for_url(re.compile(address))
    opened(page)


def upload(page, label, path):
    with page.expect_file_chooser() as chooser:
        button(page, label).click()
    chooser.value.set_files(path)
