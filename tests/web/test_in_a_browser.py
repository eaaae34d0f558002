"""The program as a user meets it in a browser."""

import io
import os
import signal
import zipfile
from pathlib import Path

import ezdxf
import pytest
from playwright.sync_api import expect
from pytest import approx

from spall_fenics import load_case
from spall_fenics.web.fields import fields_of, tables
from tests.browser import button, chromium, go, opened, server, upload, watched_page
from tests.helpers import cli, summary

HOSTILE = '<img src=x onerror="throw 1">'


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with server(folder) as (link, process), chromium() as browser:
        yield link, folder / "results", browser, process


@pytest.fixture
def page(site):
    link, _, browser, _ = site
    with watched_page(browser, link.partition("?")[0]) as page:
        opened(page, link)
        yield page


def field(page, key):
    return page.locator(f'input[name="{key}"]')


def type_in(page, key, text):
    """It waits for the drawing or the message that follows."""
    field(page, key).fill(text)
    page.wait_for_timeout(400)


def choose(page, key, option):
    page.locator(f'label:has(select[name="{key}"])').click()
    page.get_by_role("option", name=option, exact=True).click()


def folder_of(site, page):
    return site[1] / page.url.rpartition("/")[2]


def test_a_slab_of_ones_own_by_keyboard_has_the_command_lines_numbers(site, page):
    go(page, lambda: button(page, "A slab").press("Enter"), "/form")
    drawing = page.get_by_alt_text("The member")
    before = drawing.get_attribute("src")
    type_in(page, "title", HOSTILE)
    type_in(page, "geometry.thickness_mm", "180")
    expect(drawing).not_to_have_attribute("src", before)
    type_in(page, "initial.moisture_percent", "3,5")
    page.reload()
    opened(page)
    expect(field(page, "geometry.thickness_mm")).to_have_value("180")
    expect(button(page, "Run")).to_be_in_viewport()
    expect(drawing).to_be_in_viewport(ratio=1)
    go(page, lambda: button(page, "Run").press("Enter"), "/run/")
    expect(verdict := page.get_by_text("Pass. It holds REI 90 without spalling")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280
    changes = ("--set", "geometry.thickness_mm=180", "--set", "initial.moisture_percent=3.5")
    assert verdict.inner_text() in cli("case", "new-slab", *changes, "--out", "out", "--no-report")
    ours = summary(folder_of(site, page))
    assert (ours["utilisation"], ours["title"]) == (approx(summary("out")["utilisation"]), HOSTILE)

    fields = page.get_by_alt_text("The fields at one time")
    last = fields.get_attribute("src")
    page.locator(".q-slider [tabindex]").first.press("PageDown")
    expect(fields).not_to_have_attribute("src", last)
    home, name = page.url.split("/run/")
    assert "Checked by" in page.request.get(f"{home}/report/{name}/report.html").text()
    archive = zipfile.ZipFile(io.BytesIO(page.request.get(f"{home}/download/{name}").body()))
    assert archive.read("command.txt") == b"spall-fenics case case.toml\n"
    assert load_case(archive.extract("case.toml")).geometry.thickness_mm == 180
    go(page, button(page, "Change this case").click, "/form")
    expect(field(page, "geometry.thickness_mm")).to_have_value("180")
    expect(button(page, "Run")).to_be_enabled()


def test_a_bad_value_is_named_beside_its_field(page):
    go(page, button(page, "A slab").click, "/form")
    type_in(page, "geometry.thickness_mm", "0.2")
    own = page.locator("label", has=field(page, "geometry.thickness_mm"))
    expect(own).to_contain_text("If that is in metres, write 200")
    expect(button(page, "Run")).to_be_disabled()
    type_in(page, "geometry.thickness_mm", "200")
    expect(button(page, "Run")).to_be_enabled()


def test_a_column_from_a_drawing_in_the_fire_of_a_log(site, page):
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_lwpolyline([(0, 0), (260, 0), (260, 260), (0, 260)], close=True)
    for centre in ((45, 45), (215, 45), (45, 215), (215, 215)):
        drawing.modelspace().add_circle(centre, 8)
    drawing.saveas("column.dxf")
    Path("log.csv").write_text("Time (min),A (°C),B (°C)\n0,20,20\n5,90,600\n40,99,900\n")
    go(page, button(page, "A column").click, "/form")
    upload(page, "Use a drawing", "column.dxf")
    expect(field(page, "reinforcement.0.at_mm")).to_be_visible()
    choose(page, "faces.top.fire.curve", "none")
    type_in(page, "time.duration_min", "15")
    type_in(page, "loads.dead_kN", "350")
    type_in(page, "criteria.rating", "")
    page.get_by_text("More").first.click()
    choose(page, "physics", "conduction")
    upload(page, "Use a fire log", "log.csv")
    button(page, "B (°C)").click()
    expect(field(page, "faces.left.fire.column")).to_have_value("3")
    go(page, button(page, "Run").click, "/run/")
    expect(page.get_by_text("R at least 15 min")).to_be_visible()
    case = load_case(folder_of(site, page))
    assert set(case.heated) == {"left", "right", "bottom"}
    assert (case.area, len(case.bars[0].x)) == (approx(0.26**2), 4)
    assert case.faces["left"].fire.temperature_C[1] == 600


def start_a_long_run(page):
    go(page, button(page, "A lining").click, "/form")
    go(page, button(page, "Run").click, "/run/")
    expect(page.get_by_text("mm spalled")).to_be_visible()


def test_a_run_outlives_a_reload_and_can_be_cancelled(site, page):
    start_a_long_run(page)
    page.reload()
    opened(page)
    button(page, "Cancel").click()
    expect(page.get_by_text("You cancelled it")).to_be_visible()
    assert summary(folder_of(site, page))["status"] == "interrupted"


def test_a_job_that_crashes_leaves_the_server_and_is_listed_after_a_restart(site, page):
    _, results, browser, process = site
    start_a_long_run(page)
    threads = Path(f"/proc/{process.pid}/task").glob("*/children")
    children = {pid for thread in threads for pid in thread.read_text().split()}
    (job,) = (pid for pid in children if b"lining" in Path(f"/proc/{pid}/cmdline").read_bytes())
    os.kill(int(job), signal.SIGKILL)
    expect(page.get_by_text("ended unexpectedly")).to_be_visible()
    name = folder_of(site, page).name
    with server(results.parent) as (link, _), watched_page(browser, link.split("?")[0]) as again:
        opened(again, link)
        go(again, again.get_by_role("link", name=name, exact=True).click, "/run/")
        expect(again.get_by_text("ended unexpectedly")).to_be_visible()
        again.goto("about:blank")


def test_a_schedule_a_design_and_a_comparison(site, page):
    Path("few.csv").write_text(
        "name,base,physics,criteria.rating,time.duration_min\n"
        "S1,floor,conduction,I30,30\nS2,../../../mine.toml,,,\nS3,new-slab,mine.py,,\n"
    )
    go(page, lambda: upload(page, "A schedule", "few.csv"), "/run/")
    said = page.get_by_text("3 members: 2 undecided, 1 at risk")
    expect(said).to_contain_text("lies outside the uploads")
    expect(said).to_contain_text("cannot be a Python file")
    Path("own.toml").write_text(
        'physics = "conduction"\n[geometry]\nthickness_mm = 100\n[faces]\nexposed.fire = "iso834"\n'
        "unexposed = {}\n[criteria]\nsurface_C = 250\n[time]\nduration_min = 20\n"
    )
    for thickness in ("100", "120"):
        opened(page, site[0])
        go(page, lambda: upload(page, "A case file", "own.toml"), "/form")
        type_in(page, "geometry.thickness_mm", thickness)
        go(page, button(page, "Run").click, "/run/")
        expect(page.get_by_text("Fail. It")).to_be_visible()
    page.get_by_label("Beside an earlier run").first.click()
    page.get_by_role("option").first.click()
    expect(page.get_by_text("geometry.thickness_mm")).to_be_visible()
    go(page, button(page, "The least board").click, "-design")
    expect(page.get_by_role("link", name="The report")).to_be_visible()
    assert (folder_of(site, page) / "designed.toml").exists()


def test_every_key_has_a_field_with_its_help():
    data = {"faces": {"a": {"layers": [{}]}}, "reinforcement": [{}]}
    fields = {field.key: field for prefix in tables(data) for field in fields_of(prefix)}
    assert len(fields) > 130 and all(field.label and field.help for field in fields.values())
    assert fields["geometry.thickness_mm"].label == "Thickness (mm)"
    assert "From 1 to 100" in fields["reinforcement.0.diameter_mm"].help
    assert fields["faces.a.insulated"].choices == ["true", "false"]
