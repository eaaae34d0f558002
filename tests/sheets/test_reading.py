"""A schedule is read as its owner sees it, or a message names the cell."""

import re
import zipfile
from pathlib import Path
from random import Random

import openpyxl
import pytest

from spall_fenics import load_case, schedule
from spall_fenics.cli.starters import write_starter
from spall_fenics.report.inputs import entries
from spall_fenics.sheets.notation import Bars, bars_in
from spall_fenics.sheets.schedule import read_schedule
from tests.helpers import cli, table
from tests.sheets.office import Style, random_member

HEAD = ["name", "base", "physics", "mechanics.moment_kNm"]
WHOLE = {
    "Mark": "S1", "Type": "slab", "Thickness (mm)": 200, "Span": 5, "Gk": 1.5, "Qk": 2.5,
    "Use": "office", "Bars": "H12@150", "Cover": 30, "Rating": "R30", "physics": "conduction",
}  # fmt: skip
SEEDS = [*range(60), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(60, 600))]


def text_schedule(text, encoding="utf-8"):
    Path("s.csv").write_bytes(text.encode(encoding))
    return read_schedule(Path("s.csv"))


def cases(text):
    return [entry.case for entry in text_schedule(text)[0]]


def one_row(cells):
    return cases(f"{';'.join(cells)}\n{';'.join(map(str, cells.values()))}\n")[0]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def moments(book):
    book.save("s.xlsx")
    return {e.name: e.case.mechanics.moment_kNm for e in read_schedule(Path("s.xlsx"))[0]}


def slab(name, moment):
    return [name, "new-slab", "conduction", moment]


def essentials(case):
    steel = [(group.x.round(9).tolist(), round(group.area, 12)) for group in case.bars]
    given = case.concrete.grade, case.initial.moisture_percent, case.required_minutes
    links = case.links and (case.links.diameter_mm, case.links.spacing_mm, case.links.legs)
    held = case.role.spans, case.role.storey
    return held, case.force, case.geometry.sides_mm, steel, given, links


@pytest.mark.parametrize("seed", SEEDS)
def test_a_schedule_in_a_random_office_style_gives_its_members_or_names_the_cell(seed):
    rng = Random(seed)
    members = [random_member(rng, number) for number in range(rng.randint(1, 4))]
    found, _ = read_schedule(Style(rng).write(members))
    assert [entry.name for entry in found] == [member.mark for member in members]
    for entry, member in zip(found, members, strict=True):
        if isinstance(entry.case, str):
            assert re.search(rf"row {entry.line}: .+: .* can be read in two ways", entry.case, re.S)
        else:
            assert essentials(entry.case) == essentials(load_case(member.case()))
            assert not entry.case.project.lacks


def test_every_visible_sheet_is_read_and_no_hidden_one():
    rows = {"Old": slab("S1", 20), "One": slab("S1", 65), "Two": slab("S2", 9)}
    book = workbook(**{name: [HEAD, row] for name, row in rows.items()})
    book["Old"].sheet_state, book.active = "hidden", 1
    assert moments(book) == {"S1": 65, "S2": 9}
    book["Two"].append(slab("S1", 5))
    assert moments(book)["S1 (Two)"] == 5


def test_merged_cells_hold_their_value_and_a_merged_title_is_no_member():
    book = workbook(A=[HEAD, ["Level 1"], slab("S1", 65), slab("S2", None)])
    for cells in ("A2:D2", "D3:D4"):
        book["A"].merge_cells(cells)
    assert moments(book) == {"S1": 65, "S2": 65}


def test_a_hidden_row_is_left_out_and_named():
    book = workbook(A=[HEAD, slab("S1", 20), slab("S1", 65)])
    book["A"].row_dimensions[2].hidden = True
    assert moments(book) == {"S1": 65}
    assert "hidden rows are left out: 2 ('S1')" in read_schedule(Path("s.xlsx"))[1][0]


def test_a_percentage_is_what_its_cell_shows():
    head = ["name", "base", "initial.moisture_percent", "loads.psi"]
    book = workbook(A=[head, ["S", "new-slab", 0.05, 0.5]])
    book["A"]["C2"].number_format = book["A"]["D2"].number_format = "0%"
    book.save("s.xlsx")
    case = read_schedule(Path("s.xlsx"))[0][0].case
    assert (case.initial.moisture_percent, case.loads.psi) == (5, 0.5)


@pytest.mark.parametrize(("stored", "is_refused"), [("0", True), ("40", False)])
def test_a_formula_that_a_script_stored_as_zero_is_refused(stored, is_refused):
    workbook(A=[HEAD, slab("S1", "=2*20")]).save("first.xlsx")
    with zipfile.ZipFile("first.xlsx") as old, zipfile.ZipFile("s.xlsx", "w") as new:
        assert b'fullCalcOnLoad="1"' in old.read("xl/workbook.xml")
        for name in old.namelist():
            with_value = f"</f><v>{stored}</v>".encode()
            new.writestr(name, re.sub(rb"</f>(<v ?/>|<v></v>)", with_value, old.read(name)))
    case = read_schedule(Path("s.xlsx"))[0][0].case
    assert "formula without a value" in case if is_refused else case.mechanics.moment_kNm == 40


def test_a_mark_may_start_with_a_hash_and_an_error_is_named():
    found, notes = text_schedule("name,base\n# a remark, on two cells\n#2,floor\n#N/A,floor\n")
    assert found[0].case.title == "#2" and "row 4: name: shows the error #N/A" in found[1].case
    assert "2 ('# a remark')" in notes[0]


@pytest.mark.parametrize("row", ["2,400;3.5", "2.400\t3,5", "2 400;3,5", "2.400,0;3,50"])
def test_the_other_cells_show_the_mark_for_thousands(row):
    separator = ";" if ";" in row else "\t"
    head = separator.join(["name", "base", "mechanics.load_kN", "mechanics.buckling_length_m"])
    (case,) = cases(f"{head}\nW1{separator}new-wall{separator}{row}\n")
    assert (case.force, case.mechanics.buckling_length_m) == (2.4e6, 3.5)


def test_three_times_six_is_three_spans_and_three_times_twelve_is_three_bars():
    floor = one_row({"name": "F", "base": "two-span", "member.spans_m": "3 x 6.0"})
    assert floor.member.spans_m == (6, 6, 6)
    beam = one_row({"name": "B", "base": "new-beam", "reinforcement.0.bars": "3x12"})
    assert (len(beam.bars[0].x), beam.reinforcement[0].diameter_mm) == (3, 12)
    column = one_row({"name": "C", "base": "new-column", "reinforcement.0.bars": "3x4"})
    assert column.reinforcement[0].bars == (3, 4)


@pytest.mark.parametrize(
    ("text", "bars"),
    [
        ("4H20", Bars(20, 4)),
        ("4 No. T20", Bars(20, 4)),
        ("4HA16", Bars(16, 4)),
        ("H12@150", Bars(12, None, 150)),
        ("12-150", Bars(12, None, 150)),
        ("Ø12/15 cm", Bars(12, None, 150)),
        ("4 legs H8 @ 200 crs", Bars(8, 4, 200)),
    ],
)
def test_the_shorthand_of_bars(text, bars):
    assert bars_in(text) == bars


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"Gk": "1.5 kN/m"}, "Gk: is a line load, but this takes a pressure"),
        ({"Bars": "4H20"}, "Bars: must give a size and a spacing"),
        ({"Bars": "Ø12/15"}, "Bars: has bars 15 mm apart. If that is in cm, write 150"),
        ({"Bars": "H12@150 + H10@300"}, "Bars: 'H12@150 + H10@300' is no set of bars"),
        ({"Span": "6 x 7"}, "Span: '6 x 7' can be a number of spans or the sides of a panel"),
        ({"Span": "6000"}, "Span: 6000 is outside the range"),
        ({"Type": "flat slab"}, "Type: must be slab, beam, column, wall or lining"),
        ({"Type": "continuous slab"}, "Type: is continuous, but has one span"),
        ({"Cover": "tbc"}, "Cover: must be a number"),
        ({"Qk (ULS)": 4}, "Qk (ULS): has 'ULS', which is no unit that is known"),
        ({"Thicknes": 4}, "Did you mean Thickness?"),
    ],
)
def test_a_cell_that_is_not_understood_is_named(changes, said):
    assert said in one_row(WHOLE | changes)


@pytest.mark.parametrize(
    ("left_out", "lacks"),
    [
        ("Thickness (mm)", "thickness"),
        ("Span", "span"),
        ("Gk", "permanent load"),
        ("Qk", "imposed load"),
        ("Use", "use"),
        ("Bars", "bars"),
        ("Cover", "cover"),
    ],
)
def test_a_row_names_what_it_leaves_to_the_template(left_out, lacks):
    assert one_row(WHOLE | {left_out: ""}).project.lacks == (lacks,)


def test_no_row_passes_on_a_templates_values_and_a_whole_base_fills_cells():
    write_starter("whole", "slab")
    rows = [WHOLE, WHOLE | {"Mark": "S2", "Bars": ""}, WHOLE | {"Mark": "S3", "Bars": "", "Qk": 60}]
    rows = [row | {"base": ""} for row in rows] + [rows[1] | {"Mark": "CON", "base": "whole.toml"}]
    text = "\n".join(";".join(map(str, line)) for line in [rows[0], *(r.values() for r in rows)])
    origins = [{key: how for key, _, how in entries(case)} for case in cases(text)]
    spacing = [own["reinforcement.0.spacing_mm"] for own in origins]
    assert spacing == ["", "template", "template", "base case"]
    found = schedule("s.csv", "out", jobs=1)
    assert [row["verdict"] for row in found] == ["pass", "undecided", "fail", "pass"]
    assert found[1]["utilisation"] == found[0]["utilisation"] and found[1]["passed"] is None
    assert found[1]["statement"].startswith("Undecided. Its row lacks the bars")
    assert load_case("out/members/S2").project.lacks == ("bars",)
    assert re.fullmatch("members/CON-[0-9a-f]{6}", found[3]["folder"])


def test_a_unit_after_a_key_is_read_and_other_headings_are_mapped_once():
    row = {"name": "S1", "base": "new-slab", "mechanics.moment_kNm [kNm]": 65, "Dicke": 14}
    assert "thickness" in one_row(row).project.lacks
    Path("headings.toml").write_text('Dicke = "Thickness (cm)"\n')
    case = one_row(row)
    assert (case.mechanics.moment_kNm, case.geometry.thickness_mm) == (65, 140)


def test_top_bars_lie_over_the_supports_and_along_a_cantilever():
    case = one_row(WHOLE | {"Span": "5 + 6 + 1.5", "Ends": "pinned-free", "Top bars": "H12@125"})
    assert [bars.extent for bars in case.reinforcement[1:]] == [(3.5, 6.8), (9.2, 12.5)]


def test_the_template_has_lists_and_check_shows_what_each_row_will_use():
    sheet = openpyxl.load_workbook(write_starter("members.xlsx", None)).active
    lists = [rule.formula1 for rule in sheet.data_validations.dataValidation if rule.type == "list"]
    assert len(lists) == 5 and '"slab,beam,column,wall"' in lists
    found, notes = read_schedule(Path("members.xlsx"))
    assert not notes and not any(entry.case.project.lacks for entry in found)
    assert [group.x[0, 0] for group in found[2].case.bars] == pytest.approx([0.035, 0.145])
    said = cli("check", "members.xlsx")
    assert "180 mm thick, 5 + 5 m, pinned ends" in said and "R 60, which meets R 60" in said


def test_the_results_open_in_excel_with_their_names():
    Path("s.csv").write_text("name,base,mechanics.moment_kNm\nPłyta,new-slab,500\n", "utf-8")
    schedule("s.csv", "out", jobs=1)
    assert table("out/schedule.csv")[0]["\ufeffname"] == "Płyta"


def test_a_second_line_of_headings_may_mix_units_and_names():
    book = openpyxl.Workbook()
    for row in (
        (
            "Mark",
            "Type",
            "Thickness",
            "Span",
            "Loads (kN/m2)",
            None,
            "Use",
            "Steel",
            "Cover",
            "Rating",
        ),
        (None, None, "cm", "m", "Gk", "Qk", None, "Bottom", "mm", "min"),
        ("S1", "slab", 21, 5.5, 1.5, 5, "office", "H10@175", 35, 60),
        ("S2", "slab", 21, 5.5, 1.5, 5, "office", "H10@175", 35, 60),
    ):
        book.active.append(row)
    for cell in book.active[4]:
        cell.font = openpyxl.styles.Font(strike=True)
    book.save("slabs.xlsx")
    (entry,), (note,) = read_schedule(Path("slabs.xlsx"))
    case = entry.case
    assert (case.geometry.thickness_mm, case.loads.imposed_kPa) == (210, 5)
    assert (case.reinforcement[0].cover_mm, case.required_minutes["R"]) == (35, 60)
    assert not case.project.lacks and "struck" in note and "S2" in note


def test_a_cell_that_is_not_read_may_be_the_grade_or_the_rating():
    head = "Mark,Type,Thickness,Span,Gk,Qk,Use,Bars,Cover,Feuerwiderstand\n"
    row = "slab,200,5,1.5,2.5,office,H12@150,25,"
    Path("slabs.csv").write_text(f"{head}S1,{row}REI180\nS2,{row}\n")
    unread, plain = read_schedule(Path("slabs.csv"))[0]
    assert unread.case.project.lacks == ("grade", "rating") and not plain.case.project.lacks


@pytest.mark.parametrize(
    "headings",
    [
        "MARK;TYPE;THICKNESS (CM);GK (KPA OR KN/M)",
        "Mark;Type;Thickness（cm）;Gk （kPa or kN/m）",
        "Mark;Type;Thickness (cm);Gk (kPa or kN/m)\n;;cm;-",
    ],
)
def test_units_may_be_in_capitals_in_wide_brackets_or_said_twice(headings):
    assert cases(f"{headings}\nS1;slab;23;2\n") == cases("Mark;Type;Thickness;Gk\nS1;slab;230;2\n")
