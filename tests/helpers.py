import csv
import json
import os
import shutil
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from spall_fenics import InputError, load_case, run
from spall_fenics.case.load import build_case
from spall_fenics.spalling import RECOMMENDED

ROOT = Path(__file__).parents[1]
FIRE = {"fire": "iso834"}
CLOSED = {"insulated": True, "sealed": True}
QUICK = ("--set", "time.duration_min=20", "--set", "geometry.cells=60")
"""Flags for an `iso834` that has just begun to spall."""
_SLOWED = """
import itertools, runpy, time
from spall_fenics.solver.stepper import Stepper

real, count = Stepper.attempt, itertools.count()

def attempt(*arguments, **named):
    if next(count) >= {steps}:
        time.sleep(0.1)
    return real(*arguments, **named)

Stepper.attempt = attempt
runpy.run_module("spall_fenics", run_name="__main__")
"""


def start(*arguments, ranks=0, env=None, slow_after=None, **options):
    """The program as a process of its own. After `slow_after` steps it crawls, so that it cannot
    end before a test's signal comes, however fast the machine is."""
    program = ["-m", "spall_fenics"]
    if slow_after is not None:
        program = ["-c", _SLOWED.format(steps=slow_after)]
    command = [sys.executable, *program, *map(str, arguments)]
    if ranks:
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        command = [shutil.which("mpirun", path=path), "-n", str(ranks), *command]
    # Not the environment that MPI has added to since this process started.
    env = dict(os.environ) | {"PYTHONPATH": os.pathsep.join([str(ROOT), *sys.path])} | (env or {})
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.DEVNULL}
    return subprocess.Popen(command, env=env, text=True, **pipes, **options)


def finish(process, status=0, timeout=400):
    try:
        out, err = process.communicate(timeout=timeout)
    finally:
        process.kill()
    assert process.returncode == status, out + err
    assert "Traceback" not in out + err
    return out + err


def wait_until(condition, process):
    deadline = time.monotonic() + 200
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.02)


def cli(*arguments, status=0, timeout=400, **options):
    return finish(start(*arguments, **options), status, timeout)


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def undated(figures):
    """A summary, for comparing two runs that may lie either side of midnight."""
    return {key: value for key, value in figures.items() if key != "date"}


def table(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def refusal(source, changes=None):
    with pytest.raises(InputError) as caught:
        load_case(source, changes)
    return str(caught.value)


@cache
def shipped(name, *changes):
    return run(load_case(name, changes), allowance=False)


def section(geometry, faces, minutes, changes=None):
    """A section of the concrete of `iso834`."""
    data = {
        "concrete": {"base": "b60"},
        "geometry": geometry,
        "initial": {"saturation": 0.78},
        "faces": faces,
        "spalling": {"model": "benes-stefan"},
        "time": {"duration_min": minutes},
    }
    return build_case(data, changes, "section")


def wall(changes=None):
    """A 200 mm slab from its strength alone, with the recommended model."""
    data = {
        "concrete": {"compressive_strength_MPa": 50},
        "geometry": {"thickness_mm": 200},
        "initial": {"moisture_percent": 4},
        "faces": {"exposed": dict(FIRE), "unexposed": {}},
        "spalling": {"model": RECOMMENDED},
        "mechanics": {"restraint": "no-bending"},
        "time": {"duration_min": 60},
    }
    return build_case(data, changes, "wall")


def square(side, cell):
    return {"shape": "rectangle", "width_mm": side, "height_mm": side, "surface_cell_mm": cell}


def all_heated():
    return {name: dict(FIRE) for name in ("left", "right", "bottom", "top")}


def order(sizes, errors):
    return np.polyfit(np.log(sizes), np.log(errors), 1)[0]
