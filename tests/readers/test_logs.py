"""Fire logs and gauge readings as loggers, fire models and spreadsheets save them."""

# ruff: noqa: E501

from pathlib import Path

import pytest
from pytest import approx

from spall_fenics import InputError, load_case
from spall_fenics.case.measured import read_measured
from tests.helpers import ROOT, refusal

TIMES, CELSIUS = (0, 300, 600), (20.5, 576.25, 1078.5)
PLAIN = "0,20.5\n300,576.25\n600,1078.5\n"
LOGS = {
    "bare": PLAIN,
    "suffixes": "time_s,PT1_C\n" + PLAIN,
    "brackets": "Time [s],PT1 (°C)\n" + PLAIN,
    "fds": 's,C,kW\nTime,"PT1","HRR"\n 0.0E+000, 2.05E+001,0\n 3.0E+002, 5.7625E+002,1\n 6.0E+002, 1.0785E+003,NaN\n',
    "cfast": "Time,PT1,HGT_1,\nSimulation Time,Upper Layer Temperature,Layer Height,\nTime,r1,r1,\ns,C,m,\n0,20.5,-.1E-19,\n300,576.25,2,\n600,1078.5,1,\n",
    "title rows": "Furnace 2\nOperator:,J. Doe\nChannels,1\n\nTime,PT1\nmin,degC\n0,20.5\n5,576.25\n10,1078.5\nEnd of test\n",
    "german": "Zeit in min;PT1 in °C\n0;20,5\n5;576,25\n10;1.078,5\n;\n",
    "french": "sep=;\nTemps (s);PT1 (°C)\n0;20,5\n300;576,25\n600;1\u00a0078,5\n",
    "quoted commas": 'Time (s),PT1 (C)\n"0,0","20,5"\n"300,0","576,25"\n"600,0","1078,5"\n',
    "thousands": 'Time (s),PT1 (C)\n0,20.5\n300,576.25\n600,"1,078.5"\n',
    "tabs, kelvin": "t/s\tPT1/K\n0\t293.65\n300\t849.4\n600\t1351.65\n",
    "hours, fahrenheit": "Time (h),PT1 (°F)\n0,68.9\n0.08333333333333,1069.25\n0.16666666666667,1973.3\n",
    "spaces": "# time (s)   PT1 (C)\n  0   20.5\n  300  576.25\n  600  1078.5\n",
    "clock": "Time,PT1 [°C]\n00:00:00,20.5\n00:05:00,576.25\n00:10:00,1078.5\n",
    "over midnight": "Date;Time;PT1 [°C]\n31.12.2025;23:57:00;20,5\n01.01.2026;00:02:00;576,25\n01.01.2026;00:07:00;1078,5\n",
    "stamp and running time": "Scan,Time,Elapsed (min),PT1 (C)\n1,2025-03-01 09:00:00,0,20.5\n2,2025-03-01 09:05:00,5,576.25\n3,2025-03-01 09:10:00,10,1078.5\n",
    "gaps elsewhere": "TC1 (C),time_s,PT1 (C)\n#DIV/0!,0,20.5\n,300,576.25\nNaN,600,1078.5\n",
    "gap after the run": "time_s,PT1_C\n" + PLAIN + "700,#N/A\n800,900\n",
    "units in cells": "Time,PT1\n0 min,20.5 °C\n5 min,576.25 °C\n10 min,1078.5 °C\n",
    "before ignition": "time_s,PT1_C\n-60,20\n" + PLAIN,
}


def changes(text, encoding="utf-8", **keys):
    Path("log.csv").write_bytes(text.encode(encoding))
    return {"time.duration_min": 10, "faces.exposed.fire": {"file": "log.csv", **keys}}


def assert_read(overrides):
    fire = load_case("iso834", overrides).faces["exposed"].fire
    assert fire.time_s == approx(TIMES)
    assert fire.temperature_C == approx(CELSIUS)


@pytest.mark.parametrize("name", LOGS)
def test_a_log_is_read_as_it_comes(name):
    assert_read(changes(LOGS[name], **({} if name == "bare" else {"column": "PT1"})))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_log_is_read_in_any_encoding(encoding):
    assert_read(changes(LOGS["german"].replace("\n", "\r\n"), encoding))


@pytest.mark.parametrize(
    ("text", "keys", "words", "cure"),
    [
        ("time_s,A_C,B_C\n0,20.5,9\n300,576.25,9\n600,1078.5,9\n", {}, "'A_C', 'B_C'", {"column": "A"}),
        ("time_s,A_C,A_C\n0,9,20.5\n300,9,576.25\n600,9,1078.5\n", {"column": "A_C"}, "2 or 3", {"column": 3}),
        ("Time,T_C\n0,20.5\n5,576.25\n10,1078.5\n", {}, '"s", "min" or "h"', {"time_unit": "min"}),
        ("time_s,T\n0,293.65\n300,849.4\n600,1351.65\n", {}, "°C, K or °F", {"temperature_unit": "K"}),
        ("Time,T_C\n00:00,20.5\n05:00,576.25\n10:00,1078.5\n", {}, "hours or minutes", {"time_unit": "mm:ss"}),
        ("time_s,T_C\n0,20.5\n100,NaN\n300,576.25\n600,1078.5\n", {}, "line 3", {"gaps": "interpolate"}),
        ("time_s,T_C\n0,20.5\n100,9.9E37\n300,576.25\n600,1078.5\n", {}, "line 3", {"gaps": "interpolate"}),
    ],
)  # fmt: skip
def test_what_is_ambiguous_is_asked_and_can_be_answered(text, keys, words, cure):
    assert words in refusal("iso834", changes(text, **keys))
    assert_read(changes(text, **keys | cure))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time_s,T_C\n0,20\n300,500\n", "lasts 300 s (5 min)"),
        ("time_s,T_C\n0,20\n", "only one row"),
        ("time_s,T_C\n", "no rows of numbers"),
        ("time_s,T_C\n0,20\n400,500\n300,500\n600,700\n", "line 4: the time goes backwards"),
        ("time_s;T_C\n0;20\n300;576\n600;1.078\n", "thousands separator"),
        ("time_s,T_C\n5000,20\n5300,500\n", "starts at 5000 s"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_a_log_that_cannot_serve_says_why(text, words):
    assert words in refusal("iso834", changes(text))


def test_a_unit_that_the_values_decide_is_announced():
    notes = load_case("iso834", changes(PLAIN))._notes
    assert "read in seconds" in notes[0]
    assert "read in °C" in notes[1]


def test_a_log_is_found_beside_its_case():
    Path("job").mkdir()
    Path("job/log.csv").write_text(LOGS["suffixes"])
    case = (ROOT / "cases" / "iso834.toml").read_text()
    Path("job/wall.toml").write_text(case.replace('fire = "iso834"', 'fire = { file = "log.csv" }'))
    assert load_case("job/wall.toml", ["time.duration_min=10"]).fires()["exposed"](300) == approx(
        849.4
    )


def test_measurements_match_columns_and_add_probes():
    Path("m.csv").write_text("time_min;P_10mm_MPa;T_120mm (°C);Remark\n5;0,25;;a\n10;0,5;24,5;b\n")
    measured, case = read_measured("m.csv", load_case("kalifa"))
    assert {k: [v.tolist() for v in g] for k, g in measured.gauges.items()} == {
        "P_10mm_MPa": [[300, 600], [0.25, 0.5]],
        "T_120mm_C": [[600], [24.5]],
    }
    assert "120mm" in case.probes
    assert "'Remark'" in measured.notes[0]
    Path("m.csv").write_text("time_min,TC1\n5,30\n")
    with pytest.raises(InputError, match="T_10mm_C"):
        read_measured("m.csv", case)
