"""Telling our files from a user's in a folder without a ledger, such as an earlier release's.

Each group is known by its first file, which holds words that a user's file of that name would not.
"""

import re
import tomllib
from pathlib import Path

import tomli_w

from spall_fenics.results.files import read_json
from spall_fenics.results.stored_study import MARKER

KEPT_RUN_LENGTH = 24
KEPT_RUN = "[0-9a-f]" * KEPT_RUN_LENGTH
"""The name of the file of a study's run, as a pattern."""
FIELDS = "fields/fields_[0-9][0-9][0-9][0-9].vtu"
LAST_ROWS = "runs/rows.digest"
"""What a schedule's tables and pages were last made from."""
CASES = ("case.toml", "calibrated.toml", "designed.toml")
SAFIR_MARK = b"      FIBERS\r\n  NODELINE  0.0000E+00  0.0000E+00"
OPENSEES_MARK = b"# In a Plain Linear pattern."
_PAGE_MARK = b"color: #616e7c"  # the grey of every release's pages
_GROUPS = {
    ("checkpoint.npz", "history.csv"): b"history.npy",
    ("summary.json",): b'"spalling_depth_mm"',
    ("fields.pvd", FIELDS): b'file="fields/fields_0000.vtu"',
    ("report.html",): _PAGE_MARK,
    ("calculations.html",): _PAGE_MARK,
    ("section.TEM",): SAFIR_MARK,
    ("temperatures.dat.tcl", "temperatures.dat"): OPENSEES_MARK,
    (MARKER, f"runs/{KEPT_RUN}.json", LAST_ROWS): b'"finished"',
    ("schedule.csv", "schedule.xlsx"): b"end_time_min",
    ("sweep.csv", "sweep.png"): b"end_time_min",
    ("risk.json", "risk.csv", "risk.png"): b'"spalling_probability"',
    ("design.json", "design.png"): b'"runs"',
    ("calibration.json", "calibration.png"): b'"fitted"',
    ("validation.csv", "scores.json", "validation.png"): b"predicted_depth_mm",
    ("transport.csv", "transport.png"): b"temperature_C",
    ("paper.json", "paper.png"): b'"spalling_time_s"',
}


def is_as_we_write_it(text: str) -> bool:
    """Whether a case file has no comment, and no layout, of its user's."""
    body = re.sub(r"(?m)^# Estimated: .*\n", "", text)
    try:
        return bool(body) and tomli_w.dumps(tomllib.loads(body)) == body
    except ValueError:
        return False


def is_unstarted_run(folder: Path, names: set[str]) -> bool:
    if names != {"case.toml"}:
        return False
    return is_as_we_write_it((folder / "case.toml").read_text("utf-8", "replace"))


def holds(path: Path, words: bytes) -> bool:
    try:
        return path.is_file() and words in path.read_bytes()
    except OSError:  # what cannot be read is not known to be ours
        return False


def our_files(folder: Path) -> list[Path]:
    is_study = "study" in (read_json(folder / MARKER) or {})
    if not (is_study or holds(folder / "checkpoint.npz", b"history.npy")):
        return []
    files = []
    for patterns, words in _GROUPS.items():
        if holds(folder / patterns[0], words):
            files += [path for pattern in patterns for path in folder.glob(pattern)]
    cases = [folder / name for name in CASES if (folder / name).is_file()]
    files += [path for path in cases if is_as_we_write_it(path.read_text("utf-8", "replace"))]
    return [path for path in files if path.is_file()]
