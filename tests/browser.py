"""Real browsers, and a server of our own on the loopback."""

import re
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.helpers import start

PATIENCE_MS = 90_000
expect.set_options(timeout=PATIENCE_MS)


def _program(*names):
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    if not (program := _program("chromium", "chromium-browser", "google-chrome")):
        pytest.fail("These tests need Chromium. On Debian: sudo apt install chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@contextmanager
def firefox():
    """Through Selenium, since Playwright drives only a build of its own."""
    from selenium import webdriver

    program, driver = _program("firefox", "firefox-esr"), _program("geckodriver")
    if not (program and driver):
        pytest.skip("This test needs Firefox and geckodriver, which conda-forge has")
    options = webdriver.FirefoxOptions()
    options.binary_location = program
    options.add_argument("-headless")
    with webdriver.Firefox(options, webdriver.FirefoxService(driver)) as browser:
        browser.implicitly_wait(PATIENCE_MS / 1000)
        yield browser


@contextmanager
def watched_page(browser, home):
    """It fails on any error in a script, and on any request that does not start with `home`."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(PATIENCE_MS)
    context.on(
        "request", lambda sent: sent.url.startswith((home, "data:")) or faults.append(sent.url)
    )
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.on("response", lambda got: got.status >= 500 and faults.append(got.url))
    try:
        yield context.new_page()
    finally:
        context.close()
    assert faults == []


@contextmanager
def server(folder, *flags, env=None):
    """Its link, and its process."""
    process = start("serve", "--port", 0, "--no-browser", *flags, cwd=folder, env=env)
    try:
        link = re.search(r"http\S+", process.stdout.readline())
        assert link, process.communicate()
        yield link[0], process
    finally:
        process.terminate()
        said = "".join(process.communicate(timeout=60))
    assert "Traceback" not in said, said


def opened(page, link=None):
    """Once the page's script hears what is typed."""
    if link:
        page.goto(link)
    page.locator("body[data-ready]").wait_for()


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def go(page, action):
    """An action that leads to another page."""
    page.locator("body").evaluate("body => delete body.dataset.ready")
    action()
    opened(page)


def upload(page, label, path):
    with page.expect_file_chooser() as chooser:
        button(page, label).click()
    chooser.value.set_files(path)
