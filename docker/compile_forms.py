"""Fill the image's caches: every built-in form, and Matplotlib's fonts."""

import sys
from itertools import product
from tempfile import TemporaryDirectory

sys.path.pop(0)  # use the installed package, not the source beside this file

from spall_fenics import load_case, run

BOARD = [{"material": "calcium-silicate", "thickness_mm": 20}]
HEATED = {"iso834": "exposed", "beam": "bottom"}
PHYSICS = ("hygrothermal", "conduction", "multiphase")

for name, physics, step, layers in product(HEATED, PHYSICS, (None, 1), (None, BOARD)):
    changes = {"physics": physics, "time.step_s": step, "time.duration_min": 0.02}
    changes[f"faces.{HEATED[name]}.layers"] = layers
    with TemporaryDirectory() as folder:
        result = run(load_case(name, changes), folder, report=name == "iso834")
    assert result.summary["status"] == "completed"

COOLING = {"time_s": [0, 1, 2], "temperature_C": [20, 500, 20]}
for name, layers in product(HEATED, (None, BOARD)):  # conduction that remembers its heat
    face = f"faces.{HEATED[name]}"
    changes = {f"{face}.fire": COOLING, f"{face}.layers": layers}
    run(load_case(name, changes | {"physics": "conduction", "time.duration_min": 0.02}))
