"""The layouts of laboratory loggers, and workbooks. All numbers are invented."""

# ruff: noqa: E501

import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from spall_fenics import InputError, load_case, run
from spall_fenics.case.measured import read_measured
from spall_fenics.studies.sweep import parse_grid
from tests.helpers import cli, refusal, wall
from tests.readers.test_logs import CELSIUS, TIMES, assert_read, changes

LOGGERS = {
    "a minimum called T_min": ("T_avg", "t (s),T_min,T_avg,T_max\n0,19,20.5,22\n300,560,576.25,590\n600,1060,1078.5,1090\n"),
    "milliseconds beside a clock": ("CH2", 'Model,XL9\nSampling,300s\nAMP settings\nCH,Signal name,Input,Range\nCH1,"a",TEMP,TC_K\nCH2,"b",TEMP,TC_K\nData\nNumber,Date&Time,ms,CH1,CH2\nNO.,Time,ms,degC,degC\n1,2026/02/03 14:00:00,0,+20.0,+20.5\n2,2026/02/03 14:05:00,0,+30.0,+576.25\n3,2026/02/03 14:10:00,0,+40.0,+1078.5\n'),
    "a station line, and Fahrenheit": ("Gas_Avg", '"TOA5","Lab","CR6","77","OS9","CPU:a.CR6","12","Fast"\n"TIMESTAMP","RECORD","Volt","Gas_Avg"\n"TS","RN","Volts","Deg F"\n"","","Smp","Avg"\n"2026-02-03 14:00:00",0,12.1,68.9\n"2026-02-03 14:05:00",1,12.2,1069.25\n"2026-02-03 14:10:00",2,12.1,1973.3\n'),
    "a list of channels first": ("202 (C)", "Name:,Run 7\nTotal Channels:,2\nChannel,Name,Function,Range,Gain,Offset\n201,,Temp (Type K),None,1,0\n202,,Temp (Type K),None,1,0\nScan,Time,201 (C),Alarm 201,202 (C),Alarm 202\n1,2/3/2026 14:00:00:250,20.1,0,20.5,0\n2,2/3/2026 14:05:00:250,21.1,0,576.25,0\n3,2/3/2026 14:10:00:250,25.1,0,1078.5,0\n"),
    "two headers and X_Value": ("Gas", "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\t\n\nChannels\t2\t\t\nSamples\t3\t3\t\nY_Unit_Label\tDeg C\tDeg C\t\nX_Dimension\tTime\tTime\t\nDelta_X\t300\t300\t\n***End_of_Header***\t\t\t\nX_Value\tAir\tGas\tComment\n0.0\t20.0\t20.5\n300.0\t21.0\t576.25\n600.0\t22.0\t1078.5\n"),
    "tabs and blanks mixed": ("Gas", "time_s\tGas\n0 20.5\n300\t576.25\n600\t1078.5\n"),
    "devices named by numbers": ("12", "s,C,C\nTime,11,12\n0,20,20.5\n300,30,576.25\n600,40,1078.5\n"),
}  # fmt: skip


@pytest.mark.parametrize("name", LOGGERS)
def test_a_loggers_file_is_read_as_it_comes(name):
    column, text = LOGGERS[name]
    assert_read(changes(text, column=column))


def test_two_times_that_disagree_are_asked_about():
    text = "Time (s),Test time (min),Gas (C)\n0,0,20.5\n300,7,576.25\n600,14,1078.5\n"
    assert "which column is the time?" in refusal("iso834", changes(text, column="Gas"))
    assert_read(changes(text, column="Gas", time_column="Time"))


def workbook(times, more_sheets=False):
    book = openpyxl.Workbook()
    book.active.append(["Remarks only"])
    for name in ("Furnace", "Spare")[: 1 + more_sheets]:
        sheet = book.create_sheet(name)
        for row in (
            ["Test 4"],
            [],
            ["Time", "PT1"],
            [None, "°C"],
            *zip(times, CELSIUS, strict=True),
        ):
            sheet.append(row)
    book.save("log.xlsx")
    return {"time.duration_min": 10, "faces.exposed.fire": {"file": "log.xlsx"}}


@pytest.mark.parametrize(
    "cell",
    [lambda s: datetime(2026, 2, 3, 23, 57) + timedelta(seconds=s), lambda s: time(9, s // 60), lambda s: timedelta(seconds=s)],
    ids=["dates", "clock", "durations"],
)  # fmt: skip
def test_a_workbooks_times_may_be_cells(cell):
    assert_read(workbook(map(cell, TIMES)))


def test_of_two_sheets_one_must_be_named():
    overrides = workbook([time(9, s // 60) for s in TIMES], more_sheets=True)
    assert "Set sheet to one of 'Furnace', 'Spare'" in refusal("iso834", overrides)
    assert_read(overrides | {"faces.exposed.fire.sheet": "furnace"})


def test_the_limit_on_size_holds_for_a_workbook_unpacked():
    overrides = workbook(TIMES)
    with zipfile.ZipFile("log.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet9.xml", bytes(101_000_000))
    assert "unpacks to more than the limit" in refusal("iso834", overrides)


@pytest.mark.parametrize("code", ["-9999", "9.9E+37", "1372", "BURNOUT", "+++++++"])
def test_an_open_circuit_is_no_reading_and_is_counted(code):
    Path("gauges.csv").write_text(f"time_s,T_10mm_C\n0,20\n60,25\n120,{code}\n180,{code}\n240,60\n")
    measured, _ = read_measured("gauges.csv", load_case("iso834"))
    assert measured.gauges["T_10mm_C"][1].tolist() == [20, 25, 60]
    assert "2 cells of T_10mm_C are dropped" in measured.notes[0]


def test_a_rise_per_minute_is_not_the_time():
    Path("gauges.csv").write_text("rise_min,Time (s),T_10mm_C\n0,0,20\n5,60,25\n16,120,41\n")
    assert read_measured("gauges.csv", load_case("iso834"))[0].gauges["T_10mm_C"][0].tolist() == [
        0,
        60,
        120,
    ]


def test_what_people_type_is_understood():
    for typed, curve in (("RWS", "rws"), ("ISO 834", "iso834"), ("ASTM E119", "astm-e119")):
        assert wall({"faces.exposed.fire": typed}).faces["exposed"].fire.curve == curve
    assert [*parse_grid(["concrete.pp_fibres_kg_m3=0:3:0.5"]).values()] == [
        [0, 0.5, 1, 1.5, 2, 2.5, 3]
    ]
    assert "--vary" in cli("sweep", "-h")
    with pytest.raises(InputError):
        parse_grid(["concrete.pp_fibres_kg_m3=0:3:0"])


def test_the_slow_heating_curve():
    fire = wall({"faces.exposed.fire": "slow-heating"}).fires()["exposed"]
    assert [fire(60.0 * t) - 273.15 for t in (16, 50)] == approx([328, 841.8], abs=0.1)


def test_a_flux_warms_a_thick_wall_as_the_exact_solution_does():
    """2 q √(t / (π λ ρ c)), while the face is too cool to lose much."""
    thermal = {"conductivity_W_mK": 2, "density_kg_m3": 2000, "specific_heat_J_kgK": 1000}
    face = {"fire": {"flux_kW_m2": 2}, "convection_W_m2K": 0, "emissivity": 0.1}
    case = wall(
        {
            "physics": "conduction",
            "thermal": thermal,
            "faces.exposed": face,
            "time.duration_min": 10,
        }
    )
    assert run(case).history["exposed_C"][-1] - 20 == approx(
        2 * 200 * (600 / 3.1416 / 4e6) ** 0.5, rel=0.02
    )
