"""What a user does in a browser."""

from playwright.sync_api import expect

from tests.browser import button, go
from tests.helpers import summary

CALCULATION = "Calculation, to print"


def add(page, kind):
    go(page, button(page, f"Add a {kind}").click)


def fill(page, **texts):
    for label, text in texts.items():
        field = page.get_by_label(label.replace("_", " ")).first
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=text)
        else:
            field.fill(text)


def to_the_project(page):
    go(page, page.locator("header a").nth(1).click)


def verdict(page):
    """Once the run has its answer."""
    expect(page.get_by_role("link", name=CALCULATION)).to_be_visible()
    return page.locator("#answer .verdict").inner_text()


def calculation(page):
    link = page.get_by_role("link", name=CALCULATION)
    return page.evaluate("async to => (await fetch(to)).text()", link.get_attribute("href"))


def summary_of_the_run(page, results):
    return summary(results / page.locator("#details").get_attribute("href").removeprefix("/run/"))


def row(page, mark):
    return page.get_by_role("row").filter(has=page.get_by_role("link", name=mark, exact=True))


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")
