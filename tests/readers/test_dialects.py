"""Logs whose time, units or signs are easily misread; heat fluxes; and random dialects."""
# ruff: noqa: E501

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from spall_fenics import InputError, load_case, run
from spall_fenics.case.explain import walk_keys
from spall_fenics.keys import choices
from tests.helpers import refusal
from tests.readers.test_logs import CELSIUS, TIMES, assert_read, changes

BEFORE = [(-240, 20.5), (-120, 20.5), *zip(TIMES, CELSIUS, strict=True)]
FDS = """s,kW/m2,kW/m2,C,kW/m2
Time,"GAUGE_1","INC_1","GAS_1","HF_2"
0,0,0.4187,20,-0.01
300,30,32,400,30
600,50,53,650,50
"""


def clock(seconds):
    return f"{'-' * (seconds < 0)}{abs(seconds) // 3600:02}:{abs(seconds) // 60 % 60:02}:{seconds % 60:02}"


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("Time,Timestamp,Elapsed Time", lambda t: f"{t},2031-03-12 {clock(t + 50_000)},{clock(t + 240)}"),
        ("Elapsed Time,Time", lambda t: f"{clock(t + 240)},{t / 60:g}"),
        ("Elapsed (s),Test time (min)", lambda t: f"{t + 240},{t / 60:g}"),
        ("Clock,Time from ignition", lambda t: f"{clock(t + 50_000)},{clock(t)}"),
    ],
)  # fmt: skip
def test_the_time_that_counts_from_ignition_is_taken_and_named(headings, row):
    overrides = changes(f"{headings},Gas (C)\n" + "".join(f"{row(t)},{c}\n" for t, c in BEFORE))
    assert_read(overrides)
    assert "counts from ignition" in " ".join(load_case("iso834", overrides)._notes)


def test_times_with_different_zeros_are_asked_about():
    text = "Time,Elapsed,Gas (C)\n" + "".join(
        f"{t + 1440},{clock(t + 240)},{c}\n" for t, c in BEFORE
    )
    assert "which column is the time?" in refusal("iso834", changes(text))


def test_a_fire_that_starts_late_is_pointed_out():
    text = "time_s,Gas (C)\n" + "".join(f"{t + 240},{c}\n" for t, c in BEFORE)
    assert "stays cold until 4.0 min" in load_case("iso834", changes(text))._notes[0]


@pytest.mark.parametrize(
    "heading",
    [
        '"Temp, °F (LGR S/N: 7, SEN S/N: 8)"',
        "Temp (°F) probe 1",
        "Temp deg F ceiling",
        "Temp [F] #2",
    ],
)
def test_a_unit_inside_a_heading_is_read(heading):
    rows = "".join(f"{n},{t},{1.8 * c + 32:.3f}\n" for n, (t, c) in enumerate(BEFORE[2:], 1))
    for keys in ({}, {"column": "Temp"}):
        assert_read(changes(f"#,Time (s) logged,{heading}\n{rows}", **keys))


@pytest.mark.parametrize(("separator", "mark"), [("\t", "."), (";", "."), (";", ",")])
def test_three_decimals_are_settled_by_the_size_of_the_readings(separator, mark):
    rows = [("Time (s)", "Gas (C)"), ("0", "21.437"), ("300", "350.125"), ("600", "500.264")]
    text = "".join(separator.join(row).replace(".", mark) + "\n" for row in rows)
    assert load_case("iso834", changes(text)).faces["exposed"].fire.temperature_C[1] == 350.125


@pytest.mark.parametrize("separator", [",", " "])
def test_a_sign_may_stand_apart_from_its_digits(separator):
    text = "t/min,Gas/C\n0,-   8.5\n5,+  576.25\n10,+ 1078.5\n".replace(",", separator)
    fire = load_case("iso834", changes(text)).faces["exposed"].fire
    assert fire.temperature_C == (-8.5, 576.25, 1078.5)


def test_a_digitised_curve_may_start_late_and_out_of_order():
    text = "2.9031, 480.1\n7.1177, 620.3\n4.0092, 540.7\n12.3301, 700.9\n9.5003, 660.2\n"
    case = load_case("iso834", changes(text, time_unit="min", temperature_unit="C"))
    assert case.faces["exposed"].fire.temperature_C == (480.1, 480.1, 540.7, 620.3, 660.2, 700.9)
    assert "sorted" in case._notes[0]
    assert "holds from 0" in case._notes[1]


@pytest.mark.parametrize(
    ("keys", "net"),
    [
        ({"column": "INC_1"}, lambda s: 0.7 * (32e3 - 5.67e-8 * s**4) + 10 * (293.15 - s)),
        ({"column": "INC_1", "gas_column": "GAS_1"}, lambda s: 0.7 * (32e3 - 5.67e-8 * s**4) + 10 * (673.15 - s)),
        ({"column": "HF_2", "quantity": "Gauge-Flux"}, lambda s: 30e3 - 0.7 * 5.67e-8 * (s**4 - 293.15**4) - 10 * (s - 293.15)),
        ({"column": "GAUGE_1", "gas_column": 4}, lambda s: 0.7 * (30e3 + 418.7 - 3800 - 5.67e-8 * s**4) + 10 * (673.15 - s)),
    ],
)  # fmt: skip
def test_a_flux_gives_the_face_the_heat_that_fds_defines(keys, net):
    case = load_case("iso834", changes(FDS, **keys) | {"faces.exposed.convection_W_m2K": None})
    gas = load_case(case).fires()["exposed"](300)
    for surface in (300, 700):
        given = 0.7 * 5.67e-8 * (gas**4 - surface**4) + 10 * (gas - surface)
        assert given == approx(net(surface), rel=1e-4)


def test_a_flux_is_never_read_as_a_temperature():
    assert "Remove temperature_unit" in refusal(
        "iso834", changes(FDS, column=3, temperature_unit="C")
    )
    assert "Set quantity" in refusal("iso834", changes(FDS, column="HF_2"))
    assert "not a heat flux" in refusal("iso834", changes(FDS, column=4, quantity="gauge-flux"))


def random_log(rng, times, celsius):
    pick = lambda *options: options[rng.integers(len(options))]  # noqa: E731
    separator = pick(",", ";", "\t")
    mark, sign = "." if separator == "," else pick(".", ","), pick("", "", "+", "+  ")
    (time_unit, factor), digits = pick(("s", 1), ("min", 60)), pick(2, 3, 5)
    unit, values = pick(("°C", celsius), ("K", celsius + 273.15), ("°F", 1.8 * celsius + 32))
    style = pick("{} ({})", "{} [{}]", "{} / {}", "{} in {}", "{} ({}) logger 2", "units")
    columns = {("Time", time_unit): times / factor, ("Temp", unit): values}
    if rng.random() < 0.5:
        columns["Load", "kN"] = rng.uniform(10, 20, len(times))
    table = [
        [
            style.format(*name),
            *(f"{sign * bool(v >= 0)}{v:.{digits}f}".replace(".", mark) for v in own),
        ]
        for name, own in columns.items()
    ]
    if rng.random() < 0.4:
        table.append(["Timestamp", *(f"2030-01-02 {clock(int(t) + 30_000)}" for t in times)])
    if style == "units":
        for column, (name, its_unit) in zip(table, [*columns, ("Timestamp", "")], strict=False):
            column[:1] = [name, its_unit]
    rows = [
        separator.join(row)
        for row in zip(*(table[i] for i in rng.permutation(len(table))), strict=True)
    ]
    text = pick("\n", "\r\n").join([*pick([], ["Furnace test 7", ""]), *rows, ""])
    return text.encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))


def test_a_series_in_a_random_dialect_is_read_back_or_refused_with_its_cause():
    refused = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        times = 30.0 * np.arange(-rng.choice([0, 8]), 22)
        celsius = rng.uniform(2, 30) + 345 * np.log10(8 * times.clip(0) / 60 + 1)
        log = random_log(rng, times, celsius)
        overrides = changes("", **({"column": "Temp"} if b"kN" in log.replace(b"\0", b"") else {}))
        Path("log.csv").write_bytes(log)
        try:
            fire = load_case("iso834", overrides).faces["exposed"].fire
        except InputError as error:
            assert "log.csv" in str(error), seed
            refused += 1
            continue
        assert fire.time_s == approx(times[times >= 0]), seed
        assert fire.temperature_C == approx(celsius[times >= 0], abs=0.01), seed
    assert refused < 30


def test_every_choice_ignores_capitals():
    typed = {
        "physics": "Conduction",
        "concrete": {"base": "B60", "aggregate": "CALCAREOUS", "strength_class": "hsc1"},
        "thermal": {"conductivity_W_mK": "Upper"},
        "geometry": {"shape": "Wall", "thickness_mm": 100},
        "faces": {
            "Exposed": {"fire": "RWS", "layers": [{"material": "Screed", "thickness_mm": 9}]}
        },
        "spalling": {"model": "None"},
        "mechanics": {"restraint": "No Bending"},
        "criteria": {"standard": "NFPA 502"},
        "time": {"duration_min": 1},
        "output": {"cover_mm": 30},
    }
    case = load_case(typed, {"faces.UNEXPOSED": {}, "faces.exposed.emissivity": 0.5})
    assert (case.spalling.model, case.criteria.standard) == ("none", "nfpa502")
    assert (case.physics, case.concrete.strength_class) == ("conduction", "HSC1")
    assert case.faces["exposed"].emissivity == 0.5
    assert run(case).summary["status"] == "completed"
    for _, field in walk_keys():  # no two choices differ in their capitals alone
        own = set(choices(field.annotation))
        assert len({choice.lower() for choice in own}) == len(own)
