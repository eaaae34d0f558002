"""The files for SAFIR and OpenSees, read back by their own rules."""

from pathlib import Path

import numpy as np
from pytest import approx

from spall_fenics import load_case, run
from spall_fenics.exports.safir import tem_file
from tests.helpers import cli, shipped

LOST = ["spalling.model=prescribed", "spalling.onset_min=5", "spalling.speed_mm_min=4"]
LOST += ["spalling.final_depth_mm=20", "physics=conduction", "time.duration_min=30"]


def read_tem(text):
    head, *blocks = text.split(" TIME=")
    lines = head.split("\r\n")
    count = int(lines[0].split()[1])
    widths = ((0, 14), (14, 28), (28, 42), (42, 46))
    fibres = np.array([[float(line[a:b]) for a, b in widths] for line in lines[4 : 4 + count]])
    assert lines[4 + count].strip() == "HOT"
    rows = [[float(line[5:12]) for line in b.split("\r\n")[2 : 2 + count]] for b in blocks]
    return fibres, [float(block[:12]) for block in blocks], np.array(rows)


def test_a_spalled_slab_is_exported_with_its_lost_fibres_spent():
    result = run(load_case("floor", LOST), "out", report=False, allowance=False)
    assert "SAFIR itself has not read" in cli("export", "out", "--to", "SAFIR", "--out", "a.TEM")
    fibres, times, celsius = read_tem(Path("a.TEM").read_bytes().decode())
    concrete, last = fibres[:, 3] == 1, result.profiles[-1]
    assert fibres[concrete, 2].sum() == approx(0.18)
    assert fibres[-1] == approx([-0.054, 0, 754e-6, 2], rel=1e-3)
    assert times[0] > 0 and times[-1] == 1800
    assert ((celsius[-1] == 1200) == (fibres[:, 0] < -0.07)).all()
    assert celsius[-1, -1] == approx(np.interp(36, last.x_mm, last["T_C"]), abs=0.1)
    assert "exists already" in cli("export", "out", "--to", "safir", "--out", "a.TEM", status=2)

    cli("export", "out", "--to", "opensees", "--out", "a.dat")
    rows, y = np.loadtxt("a.dat"), np.array(Path("a.dat.tcl").read_text().split()[-9:], float)
    assert rows.shape[1] == 10 and (np.diff(y) > 0).all() and y[0] < -90 < 90 < y[-1]
    assert rows[0] == approx([0, *[20] * 9]) and rows[-1, 1] == 1100
    assert np.interp(-54, y, rows[-1, 1:]) == approx(celsius[-1, -1], abs=10)


def test_a_sections_fibres_have_its_area_and_its_bars_their_temperatures():
    result = shipped("annex-cc10", "time.duration_min=30")
    fibres, _, celsius = read_tem(tem_file(result)[0])
    concrete = fibres[:, 3] == 1
    assert fibres[concrete, 2].sum() == approx(result.case.area, rel=1e-4)
    assert celsius[-1, ~concrete] == approx(result.summary["bars_C"], abs=0.5)
    assert celsius.max() < 842
