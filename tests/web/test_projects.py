"""Projects, schedules, stopped runs, and what an earlier release's page stored."""

import io
import json
import os
import shutil
import signal
import time
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import button, go, opened, server, upload, watched_page
from tests.helpers import ROOT, cli, table
from tests.web import steps
from tests.web.steps import add, fill, row, to_the_project
from tests.web.test_forms import RAW

HEADINGS = "Mark,Type,Thickness (mm),Span (m),Gk,Qk,Use,Bars,Cover (mm),Grade,Moisture (%),Rating\n"


def sheet(*rows):
    lines = (
        f"{mark},slab,{size},3,1,2,office,H10@150,20,C30/37,2,REI{time}\n"
        for mark, size, time in rows
    )
    Path("floor.csv").write_text(HEADINGS + "".join(lines))
    return "floor.csv"


def fetched(page, link):
    return page.evaluate("async to => (await fetch(to)).text()", link.get_attribute("href"))


@pytest.mark.slow
def test_a_corrected_sheet_is_asked_about_and_shows_only_its_own_answers(page):
    first = sheet(("S1", 150, 30), ("S2", 150, 30), ("S3", "thick", 30), ("S4", 140, 30))
    go(page, lambda: upload(page, "Upload a schedule", first))
    expect(page.get_by_text("It has 4 members, of which 1 could not be read.")).to_be_visible()
    expect(page.get_by_text("140 mm thick")).to_be_visible()
    assert not RAW.search(page.locator("main").inner_text().replace("loor.csv", ""))
    go(page, button(page, "Add them, and run").click)
    expect(row(page, "S3")).to_contain_text("Not read")
    expect(row(page, "S1")).to_contain_text("Pass")
    assert "Pass" in fetched(page, row(page, "S1").get_by_role("link", name="Calculation"))

    corrected = sheet(("S1", 100, 180), ("S2", 150, 30))
    go(page, lambda: upload(page, "Upload a schedule", corrected))
    expect(page.get_by_text("and removes S3, S4")).to_be_visible()
    go(page, button(page, "Replace them, and run").click)
    assert "Pass" not in row(page, "S1").inner_text()
    expect(row(page, "S1")).to_contain_text("Fail")
    expect(row(page, "S2")).to_contain_text("Pass")
    expect(row(page, "S4")).to_have_count(0)
    assert "Fail" in fetched(page, row(page, "S1").get_by_role("link", name="Calculation"))

    fill(page, Checked_by="A. Checker")
    page.answer = "S9"
    go(page, row(page, "S2").get_by_role("button", name="Rename").click)
    go(page, lambda: upload(page, "Upload a schedule", corrected))  # S9 is still its row S2
    expect(page.get_by_text("and removes")).to_have_count(0)
    go(page, button(page, "Replace them, and run").click)
    expect(page.locator("table.members th[scope=row]")).to_have_text(["S1", "S9"])
    go(page, row(page, "S9").get_by_role("button", name="Copy").click)
    expect(row(page, "S10")).to_contain_text("Pass")
    go(page, row(page, "S1").get_by_role("button", name="Delete").click)
    whole = fetched(page, page.get_by_role("link", name="Print all calculations"))
    assert "2 members: 2 passing" in whole
    assert whole.count("A. Checker") == 2


def test_a_sheets_mark_that_is_taken_stays_known_and_is_told_of(page):
    go(page, button(page, "Add a slab").click)
    to_the_project(page)
    for _ in range(2):
        go(page, lambda: upload(page, "Upload a schedule", sheet(("S1", "thick", 30))))
        expect(page.get_by_text("The project already has S1.")).to_be_visible()
        go(page, page.locator("button.main").click)
        expect(page.locator("table.members th[scope=row]")).to_have_text(["S1", "S1 (2)"])


@pytest.mark.slow
def test_a_downloaded_project_runs_as_a_schedule(page):
    add(page, "slab")
    to_the_project(page)
    content = page.request.get(f"{page.url}/download").body()
    (archive := zipfile.ZipFile(io.BytesIO(content))).extractall()
    cli(*archive.read("command.txt").decode().split()[1:], "--out", "out")
    assert [line["verdict"] for line in table("out/schedule.csv")] == ["pass"]


def test_an_uploaded_case_with_a_wrong_key_has_a_way_on_and_runs_no_python(page):
    text = (ROOT / "cases" / "starters" / "slab.toml").read_text()
    Path("mine.toml").write_text(
        'physics = "mine.py"\n' + text.replace("[geometry]", "[geometry]\ncolour = 3")
    )
    go(page, lambda: upload(page, "Upload a case file", "mine.toml"))
    button(page, "Remove it").click()
    expect(page.locator("#form").get_by_text("cannot be a Python file")).to_be_visible()
    fill(page, Heat_model="As usual")
    expect(page.get_by_text("Cold utilisation")).to_be_visible()


def job_of(process):
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        threads = Path(f"/proc/{process.pid}/task").glob("*/children")
        for pid in (pid for thread in threads for pid in thread.read_text().split()):
            return int(pid)
    raise TimeoutError


def start(page, kind, stage):
    add(page, kind)
    fill(page, Moisture="4.5")
    button(page, "Run").click()
    expect(page.locator(".progress")).to_contain_text(stage)


@pytest.mark.slow
def test_a_stopped_run_says_what_happened_also_after_a_restart(browser):
    def look(page, mark, words):
        to_the_project(page)
        expect(row(page, mark)).to_contain_text("Stopped")
        go(page, page.get_by_role("link", name=mark, exact=True).click)
        expect(page.locator("#answer")).to_contain_text(words)
        expect(button(page, "Change")).to_be_visible()

    ends = {"S1": "You cancelled it before it began.", "C1": "Its process was ended from outside"}
    with server(".") as (link, process), watched_page(browser, link.split("?")[0]) as page:
        opened(page, link)
        start(page, "column", "mm spalled")
        os.kill(job := job_of(process), signal.SIGSTOP)
        to_the_project(page)
        start(page, "slab", "Waiting for its turn")
        button(page, "Cancel").click()
        expect(page.locator("#answer")).to_contain_text(ends["S1"])
        os.kill(job, signal.SIGKILL)
        look(page, "C1", ends["C1"])
        to_the_project(page)
        start(page, "beam", "mm spalled")
        page.goto("about:blank")
    ends["B1"] = "The program was stopped before this was finished."
    with server(".") as (link, _), watched_page(browser, link.split("?")[0]) as page:
        opened(page, link)
        for mark, words in reversed(ends.items()):
            look(page, mark, words)
        button(page, "Run again").click()
        assert steps.verdict(page).startswith("At risk")


@pytest.fixture
def one_core():
    """With two, the run without spalling is over before its turn, and is never shown."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    yield
    os.sched_setaffinity(0, cores)


@pytest.mark.slow
@pytest.mark.usefixtures("one_core")
@pytest.mark.parametrize("stage", ["Starting", "The fire", "Without spalling", "The allowance"])
def test_a_run_that_is_cancelled_at_any_stage_can_be_finished_in_a_terminal(browser, stage):
    with server(".") as (link, _), watched_page(browser, link.split("?")[0]) as page:
        opened(page, link)
        start(page, "beam", stage)
        if stage == "The allowance":
            expect(page.locator("#answer")).to_contain_text("Without spalling, it holds R 60")
        button(page, "Cancel").click()
        expect(page.locator("#answer")).to_contain_text("You cancelled it")
        page.goto("about:blank")
    again = ("--resume",) if Path("results/b1/checkpoint.npz").exists() else ("--overwrite",)
    said = cli("case", "results/.browser/uploads/.b1.toml", "--out", "results/b1", *again)
    with server(".") as (link, _), watched_page(browser, link.split("?")[0]) as page:
        opened(page, link)
        go(page, page.get_by_role("link", name="B1").click)
        assert steps.verdict(page)[:40] in said


def test_what_an_earlier_releases_page_stored_still_opens(browser):
    stored = ROOT / "tests" / "stored" / "bc4e8dd"
    names = [path.name for path in stored.iterdir() if path.is_dir()]
    shutil.copytree(stored, "results")
    (uploads := Path("results/.browser/uploads")).mkdir(parents=True)
    shutil.copy(ROOT / "cases" / "starters" / "sections" / "beam.toml", uploads / ".draft.toml")
    Path("results/waited").mkdir()
    shutil.copy(uploads / ".draft.toml", uploads / ".waited.toml")
    record = {"format": 1, "command": "spall-fenics case case.toml", "input": "case.toml"}
    record |= {"source": ".waited.toml", "said": [], "stopped": "You cancelled it."}
    Path("results/.browser/waited.json").write_text(json.dumps(record))
    with server(".") as (link, _), watched_page(browser, home := link.split("?")[0]) as page:
        opened(page, link)
        opened(page, f"{home}form")
        expect(page.get_by_role("img", name="The section")).to_be_visible()
        opened(page, f"{home}run/waited")
        expect(button(page, "Run again")).to_be_visible()
        changed = 0
        for name in names:
            opened(page, f"{home}run/{name}")
            expect(page.get_by_role("link", name="Download")).to_be_visible()
            if button(page, "Change this case").count():
                go(page, button(page, "Change this case").click)
                expect(page.get_by_role("img", name="The section")).to_be_visible()
                changed += 1
    assert changed >= 2
