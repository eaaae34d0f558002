"""From a member's form to its calculation, in a real browser."""

import io
import zipfile
from pathlib import Path

import ezdxf
import pytest
from playwright.sync_api import expect
from pytest import approx

from spall_fenics import load_case
from tests.browser import button, go, opened, server, upload, watched_page
from tests.helpers import cli, summary
from tests.web import steps
from tests.web.steps import add, fill, verdict
from tests.web.test_forms import RAW

HOSTILE = '<img src=x onerror="throw 1">'
CHANGES = {
    "slab": ({"Spans": "5,2"}, "member.spans_m=5.2"),
    "beam": ({"Depth": "600"}, "geometry.height_mm=600"),
    "column": ({"Height": "3"}, "member.height_m=3"),
    "wall": ({"Concrete_grade": "C35/45"}, "concrete.grade=C35/45"),
    "lining": ({"Vertical_pressure": "380"}, "member.vertical_kPa=380"),
}


def to_its_calculation(page, results, kind):
    texts, change = CHANGES[kind]
    add(page, kind)
    fill(page, Mark=HOSTILE, **texts)
    button(page, "Run").dblclick()
    said = verdict(page)
    ours = steps.summary_of_the_run(page, results)
    cli("case", f"new-{kind}", "--set", change, "--out", kind, "--no-report")
    theirs = summary(kind)
    assert said.startswith(theirs["statement"].partition(". ")[0])
    for key in ("verdict", "statement", "spalling_allowance_mm"):
        assert ours[key] == theirs[key]
    assert (ours["utilisation"], ours["title"]) == (approx(theirs["utilisation"]), HOSTILE)
    assert "Checked by" in steps.calculation(page)
    assert not RAW.search(page.locator("main").inner_text())


@pytest.mark.parametrize(
    "kind", ["slab", *(pytest.param(kind, marks=pytest.mark.slow) for kind in [*CHANGES][1:])]
)
def test_each_kind_has_the_commands_answer(site, page, kind):
    before = {*site[1].iterdir()}
    to_its_calculation(page, site[1], kind)
    assert len({*site[1].iterdir()} - before) == 1


@pytest.mark.slow
def test_so_has_each_on_an_empty_cache_with_the_server_of_the_docker_line(browser):
    cache = {"SPALL_FENICS_CACHE": str(Path("cache").resolve())}
    with server(".", "--host", "0.0.0.0", env=cache) as (link, _):
        assert link.startswith("http://localhost:")
        with watched_page(browser, link.partition("?")[0]) as page:
            opened(page, link)
            to_its_calculation(page, Path("results"), "slab")
    assert any(Path("cache").iterdir())


@pytest.mark.slow
def test_by_keyboard_at_a_phones_width_it_is_mended_and_compared(site, page):
    page.set_viewport_size({"width": 390, "height": 800})
    go(page, lambda: button(page, "Add a slab").press("Enter"))
    page.get_by_label("Moisture").focus()
    page.keyboard.press("Control+a")
    page.keyboard.type("4,5")
    expect(page.get_by_text("It must be assessed at 4.5 % of moisture")).to_be_visible()
    button(page, "Run").press("Enter")
    assert verdict(page).startswith("At risk")
    button(page, "Find the least cover").press("Enter")
    page.get_by_role("button", name="Use 35 mm and run").press("Enter")
    expect(page.get_by_label("Cover")).to_have_value("35")
    expect(page.locator("#answer .verdict")).to_contain_text("Pass.")
    assert steps.fits(page)

    go(page, lambda: page.locator("#details").press("Enter"))
    name, asked = page.url.rpartition("/")[2], []
    page.get_by_label("Another run").select_option(index=1)
    go(page, button(page, "Compare").click)
    expect(page.locator("table").nth(1).get_by_role("row")).to_have_count(2)
    expect(page.get_by_role("row", name="Bars 1: cover (mm) 35 30")).to_be_visible()
    page.on("request", lambda request: asked.append(request.url))
    page.get_by_label("Time", exact=True).evaluate(
        "s => { for (let n = 30; n > 2; n--) { s.value = n; s.dispatchEvent(new Event(`input`)) }}"
    )
    expect(page.get_by_alt_text("The fields")).to_have_attribute("src", f"/run/{name}/at/3")
    assert len(asked) <= 3
    assert steps.fits(page)
    home = page.url.partition("/run/")[0]
    archive = zipfile.ZipFile(io.BytesIO(page.request.get(f"{home}/download/{name}").body()))
    assert archive.read("command.txt") == b"spall-fenics case case.toml\n"
    assert load_case(archive.extract("case.toml")).reinforcement[0].cover_mm == 35
    go(page, button(page, "Change this case").click)
    expect(page.get_by_label("Moisture")).to_have_value("4.5")


def test_mistakes_are_marked_and_kept(page):
    add(page, "slab")
    fill(page, Thickness="0.2", Spans="", Moisture="wet")
    button(page, "Run").click()
    expect(page.get_by_label("Thickness")).to_be_focused()
    for _ in range(2):
        expect(page.locator('[aria-invalid="true"]')).to_have_count(3)
        expect(page.locator("#form").get_by_text("Spans is needed.")).to_be_visible()
        expect(page.get_by_label("Moisture")).to_have_value("wet")
        go(page, page.reload)
    fill(page, Thickness="200", Spans="5,5 4,5", Moisture="2")
    button(page, "Add top bars").click()
    expect(page.get_by_role("group", name="Top bars")).to_be_visible()
    expect(page.get_by_role("img", name="The supports")).to_contain_text("4.5 m")
    fill(page, Permanent_load="60")
    expect(page.get_by_text("It cannot stand, even cold.")).to_be_visible()


def test_nothing_typed_is_lost_between_two_tabs_or_two_members(page):
    add(page, "beam")
    other = page.context.new_page()
    opened(other, page.url)
    fill(page, Width="320")
    fill(other, Depth="600")
    for tab in (page, other):
        expect(tab.get_by_label("Width")).to_have_value("320")
        expect(tab.get_by_label("Depth")).to_have_value("600")
    other.close()
    fill(page, Moisture="2.2")
    steps.to_the_project(page)
    add(page, "wall")
    steps.to_the_project(page)
    go(page, page.get_by_role("link", name="B1").click)
    expect(page.get_by_label("Moisture")).to_have_value("2.2")


def test_a_drawing_and_a_log_keep_the_board_and_the_insulated_top(site, page):
    drawing = ezdxf.new(units=4)
    space = drawing.modelspace()
    space.add_lwpolyline([(0, 500), (0, 0), (300, 0), (300, 500)], dxfattribs={"layer": "S.web"})
    space.add_line((0, 500), (300, 500), dxfattribs={"layer": "top"})
    for x in (50, 115, 185, 250):
        space.add_circle((x, 50), 12.5)
    drawing.saveas("beam.dxf")
    Path("log.csv").write_text("Time (min),A (°C),B (°C)\n0,20,20\n5,90,600\n40,99,900\n")
    add(page, "beam")
    fill(page, Protection="Calcium silicate")
    go(page, lambda: upload(page, "Use a drawing", "beam.dxf"))
    expect(page.get_by_label("S.web face")).to_have_value("fire")
    expect(page.get_by_label("Top face")).to_have_value("closed")
    expect(page.get_by_label("Its thickness")).to_have_value("20")
    expect(page.get_by_text("4 bars, as drawn")).to_be_visible()
    expect(page.get_by_role("img", name="The section")).to_contain_text("calcium-silicate")
    go(page, lambda: upload(page, "Use a fire log", "log.csv"))
    go(page, button(page, "B (°C)").click)
    expect(page.get_by_label("Fire", exact=True)).to_have_attribute("aria-invalid", "true")
    expect(page.get_by_role("img", name="The fire")).to_have_count(0)
    fill(page, Fire_rating="R 30")
    expect(page.get_by_role("img", name="The fire")).to_contain_text("30 min")


def test_a_drawing_of_doubtful_size_is_asked_about(page):
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_lwpolyline([(0, 0), (35, 0), (35, 35), (0, 35)], close=True)
    for centre in ((5, 5), (30, 5), (5, 30), (30, 30)):
        drawing.modelspace().add_circle(centre, 1)
    drawing.saveas("column.dxf")
    add(page, "column")
    go(page, lambda: upload(page, "Use a drawing", "column.dxf"))
    assert not RAW.search(page.locator("main").inner_text().replace("olumn.dxf", ""))
    fill(page, Its_unit="cm")
    go(page, button(page, "Read it again").click)
    expect(page.get_by_role("img", name="The section")).to_contain_text("350")
