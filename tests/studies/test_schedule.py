"""A schedule, as people save it."""

import csv
import io
import signal
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from spall_fenics import InputError, load_case, schedule, sweep
from spall_fenics.case.shipped import shipped
from spall_fenics.sheets.schedule import read_schedule
from spall_fenics.structure.member import refuse_overload
from tests.helpers import cli, finish, start, summary, table, wait_until

HEAD = "name,base,physics,time.duration_min,criteria.rating,mechanics.moment_kNm\n"
FORMULA = '=HYPERLINK("x")<b>'


def members(*moments):
    rows = (f"S{n},floor,conduction,15,R15,{moment}\n" for n, moment in enumerate(moments))
    Path("floors.csv").write_text(HEAD + "".join(rows))


@pytest.mark.slow
def test_it_leads_with_the_failures_and_runs_only_what_has_changed():
    members(20, 50, 500, "ten")
    with open("floors.csv", "a", newline="") as file:
        csv.writer(file).writerow([FORMULA, "floor", "conduction", 15, "R15", 30])
    said, out = cli("schedule", "floors.csv", status=2), Path("results/floors-schedule")
    assert "floors.csv, row 5: mechanics.moment_kNm: must be a number" in said
    order = [said.index(f"  {name} ") for name in ("S2", "S3", "S1", FORMULA, "S0")]
    assert order == sorted(order)
    rows = table(out / "schedule.csv")
    assert [row["passed"] for row in rows] == ["True", "True", "False", "", "True"]
    assert float(rows[1]["utilisation"]) == pytest.approx(
        summary(out / "members/S1")["utilisation"]
    )
    cell = openpyxl.load_workbook(out / "schedule.xlsx").active["A6"]
    assert (cell.value, cell.data_type, rows[4]["name"]) == (FORMULA, "s", f"'{FORMULA}")
    page = (out / "report.html").read_text()
    assert FORMULA not in page and 'href="members/S1/report.html"' in page
    assert "5 members: 1 failing" in cli("report", out)

    def made():
        return [(out / f"members/S{n}/summary.json").stat().st_mtime_ns for n in (0, 1)]

    for moment in (40, 50):  # and back, when its folder holds the other case
        before = made()
        members(20, moment)
        found = schedule("floors.csv", out)
        assert made()[0] == before[0] and made()[1] > before[1]
        assert load_case(out / "members/S1").mechanics.moment_kNm == moment
        assert found[1]["utilisation"] == summary(out / "members/S1")["utilisation"]


@pytest.mark.parametrize("seed", range(30))
def test_a_schedule_in_a_random_dialect_is_read_back(seed):
    rng = np.random.default_rng(seed)
    separator, thickness = rng.choice([",", ";", "\t", "xlsx"]), round(rng.uniform(150, 300), 1)
    mark = "." if separator == "," else rng.choice([".", ","])
    columns = [
        ("name", "Süd 007, a"),
        ("base", "Two-Span"),
        ("geometry.thickness_mm", str(thickness + 50).replace(".", mark)),
        ("reinforcement.0.yield_MPa", "550"),
        ("faces.unexposed.sealed", rng.choice(["TRUE", "yes", "WAHR"])),
        ("member.spans_m", rng.choice(["[4.5, 5]", f"4{mark}5; 5"])),
        ("initial.moisture_percent", ""),
        ("Level", "2, east; old"),
    ]
    spell = rng.choice([str, str.upper, lambda text: f" {text.title()} "])
    order = rng.permutation(len(columns))
    rows = [[spell(columns[n][0]) for n in order], [], [str(columns[n][1]) for n in order]]
    rows[:0] = [["Harbour block"], []] * rng.integers(2)
    if separator == "xlsx":
        book = openpyxl.Workbook()
        sheet = book.create_sheet("Members")
        for row in rows:
            sheet.append(row)
        book.save(path := Path("s.xlsx"))
    else:
        csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
        encoding = rng.choice(["utf-8-sig", "utf-16", "cp1252"])
        (path := Path("s.csv")).write_bytes(text.getvalue().encode(encoding))
    (entry,), notes = read_schedule(path)
    case = entry.case
    assert (case.title, case.geometry.thickness_mm) == ("Süd 007, a", thickness + 50), case
    assert case.reinforcement[0].yield_MPa == 550 and case.faces["unexposed"].sealed
    assert (case.member.spans_m, case.initial.moisture_percent) == ((4.5, 5), 3)
    assert "level" in notes[0].lower()


@pytest.mark.parametrize(
    ("heading", "cell", "words"),
    [
        ("Thicknes (mm)", "200", "Did you mean Thickness?"),
        ("geometry.thicknes_mm", "200", "Did you mean thickness_mm?"),
        ("mechanics.load_kN", "1.200", "can be read in two ways"),
        ("concrete.grade", "#REF!", "concrete.grade: "),
    ],
)
def test_a_bad_cell_is_named_by_its_row_and_heading(heading, cell, words):
    Path("s.csv").write_text(f"name;base;{heading}\nA;floor;\nB;floor;{cell}\nA;floor;\nC;flor;\n")
    good, bad, twice, lost = (entry.case for entry in read_schedule(Path("s.csv"))[0])
    assert good.title == "A" and f"s.csv, row 3: {heading}: " in bad and words in bad
    assert "row 4: name: is that of row 2" in twice and "row 5: base: " in lost


def test_a_formula_without_a_value_does_not_keep_the_base():
    book = openpyxl.Workbook()
    book.active.append(["name", "base", "mechanics.moment_kNm"])
    book.active.append(["A", "floor", "=2*20"])
    book.save("s.xlsx")
    assert "formula without a value" in read_schedule(Path("s.xlsx"))[0][0].case
    Path("s.csv").write_text("a,b\n1,2\n")
    with pytest.raises(InputError, match="has no row of headings"):
        schedule("s.csv")


def test_new_writes_every_kind():
    from spall_fenics.cli.starters import write_starter

    for kind in shipped("starters"):
        refuse_overload(case := load_case(write_starter(f"my-{kind}", kind.upper())))
        assert case.is_loaded and case.criteria and case.title == f"my-{kind}"
    for name in ("schedule", "mine.xlsx"):
        entries, notes = read_schedule(write_starter(name, None))
        assert [entry.case.title for entry in entries] == ["S1", "S2", "W1", "B1", "C1"]
        assert not notes


def test_helpers_give_the_same_results_and_stop_with_their_study():
    case = load_case("iso834", {"time.duration_min": 20, "geometry.cells": 60})
    values = [0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95]
    arguments = ["sweep", "iso834", "--set=time.duration_min=20", "--set=geometry.cells=60"]
    arguments += [f"--vary=initial.saturation={str(values)[1:-1]}", "--jobs=2", "--no-report"]
    process = start(*arguments, "--out=out", slow_after=200)
    wait_until(lambda: len(list(Path("out/runs").glob("*.json"))) > 1, process)
    process.send_signal(signal.SIGINT)
    assert "Repeat the command" in finish(process, 130)
    cli(*arguments, "--out=out")
    alone = sweep(case, {"initial.saturation": values}, jobs=1)
    depths = [float(row["spalling_depth_mm"]) for row in table("out/sweep.csv")]
    assert depths == pytest.approx([row["spalling_depth_mm"] for row in alone], rel=1e-9)


def test_a_row_says_if_its_cold_design_or_the_tables_fail():
    head = "Mark,Type,Thickness,Span,Gk,Qk,Use,Bars,Cover,Rating,physics\n"
    Path("slabs.csv").write_text(f"{head}S1,slab,200,5.5,1.5,5,office,H10@150,10,R60,conduction\n")
    (row,) = schedule("slabs.csv")
    assert "its cold design fails" in row["statement"] and "gives it only R 30" in row["statement"]
