"""Fill the image's caches: every built-in form, and Matplotlib's fonts."""

import sys
from itertools import product
from tempfile import TemporaryDirectory

sys.path.pop(0)  # use the installed package, not the source beside this file

from spall_fenics import load_case, run

for name, physics, step in product(("iso834", "beam"), ("hygrothermal", "conduction"), (None, 1)):
    changes = {"physics": physics, "time.step_s": step, "time.duration_min": 0.02}
    with TemporaryDirectory() as folder:
        result = run(load_case(name, changes), folder, report=name == "iso834")
    assert result.summary["status"] == "completed"
