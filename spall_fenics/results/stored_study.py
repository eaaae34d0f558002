"""What a finished study found, read from its folder. Any release may have written it."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.errors import InputError
from spall_fenics.results import ledger
from spall_fenics.results.files import read_json
from spall_fenics.results.paper_runs import stored_runs
from spall_fenics.version import VERSION

MARKER = "study.json"
SCHEDULE = "schedule"
"""Every schedule's identity. One may follow another in its folder: only changed rows run again."""
_TEXT = (
    "id",
    "name",
    "verdict",
    "statement",
    "sheet",
    "study",
    "skipped",
    "warnings",
)  # columns that are never numbers
_KINDS = {
    "schedule.csv": "schedule",
    "sweep.csv": "sweep",
    "risk.json": "risk",
    "design.json": "design",
    "mend.json": "mend",
    "calibration.json": "calibration",
    "scores.json": "validation",
    "transport.csv": "transport",
    "paper.json": "paper",
}


@dataclass(frozen=True)
class StoredStudy:
    kind: str
    found: Any
    """What its function returns."""
    note: str
    """Empty for a study of this release."""


def _value(heading: str, cell: str) -> Any:
    if heading in _TEXT:
        return cell.removeprefix("'")
    for kind in (int, float):
        try:
            return kind(cell)
        except ValueError:
            continue
    return {"": None, "True": True, "False": False}.get(cell, cell)


def _rows(path: Path) -> list[dict[str, Any]]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return [
            {key: _value(key, cell) for key, cell in row.items()} for row in csv.DictReader(file)
        ]


def _coefficients(rows: list[dict[str, Any]]) -> dict[str, Any]:
    temperatures = len({row["temperature_C"] for row in rows})
    names = [name for name in rows[0] if name.endswith("_s")]
    return {n[:-2]: np.reshape([float(row[n]) for row in rows], (temperatures, -1)) for n in names}


def _found(folder: Path, name: str, kind: str) -> Any:
    if kind == "validation":
        return _rows(folder / "validation.csv")
    if name.endswith(".csv"):
        rows = _rows(folder / name)
        return _coefficients(rows) if kind == "transport" else rows
    if (found := read_json(folder / name)) is None:
        raise ValueError(name)
    if kind == "paper":
        return stored_runs(found)
    return found | {"members": _rows(folder / "risk.csv")} if kind == "risk" else found


def half_done(folder: Path) -> str:
    runs = len(list(folder.glob("runs/*.json")))
    return (
        f"{folder}: an earlier release left this study half done. Its {runs} finished runs are "
        f"kept in {folder / 'runs'}, but cannot be mixed with this release's."
    )


def load_study(folder: Path) -> StoredStudy:
    marker = read_json(folder / MARKER) or {}
    is_earlier = marker.get("release") != VERSION
    if marker.get("format", 1) > 1:
        raise InputError(f"{folder / MARKER}: is from a later release. Upgrade.")
    if not marker.get("finished"):
        if is_earlier and marker:
            raise InputError(f"{half_done(folder)} Finish it with that release, or run it anew.")
        raise InputError(f"{folder}: this study is not finished. Repeat its command to go on.")
    note = (
        "An earlier release made this study, and it is shown as stored. Ratings and odds have "
        "since been corrected: add --overwrite, or choose another --out, to run it anew."
    )
    try:
        # A user's own schedule.csv may lie beside a study of another kind.
        names = [name for name in _KINDS if (folder / name).exists()]
        name = next(iter(sorted(names, key=lambda name: not ledger.is_ours(folder / name))))
        kind = _KINDS[name]
        return StoredStudy(kind, _found(folder, name, kind), note if is_earlier else "")
    except (StopIteration, OSError, ValueError, KeyError, IndexError, TypeError, csv.Error):
        raise InputError(f"{folder}: its results are missing or damaged. Run it again.") from None
