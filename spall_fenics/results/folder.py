"""A results folder: choosing it, keeping it from harm, and filling it."""

import fcntl
import os
import re
import shutil
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from spall_fenics.case.load import case_data
from spall_fenics.case.overrides import holder_of
from spall_fenics.case.schema import Case
from spall_fenics.case.write import MESH_COPY, PLUGIN_COPY, case_toml, law_copy
from spall_fenics.errors import InputError
from spall_fenics.physics.shipped_laws import SHIPPED
from spall_fenics.readers.text import read_bytes, read_text
from spall_fenics.results import checkpoint, ledger, unlisted
from spall_fenics.results.files import (
    PARTIAL,
    read_json,
    replacing,
    set_aside,
    write_columns,
    write_json,
    write_text,
)
from spall_fenics.results.result import Record
from spall_fenics.results.stored_study import MARKER, SCHEDULE

RESULTS = Path("results")
MEMBERS = "members"
COPIES = (MESH_COPY, PLUGIN_COPY, *map(law_copy, SHIPPED))
"""Those of a user's mesh of a solid, and of a user's Python."""
INPUTS = (*unlisted.CASES, *COPIES)
"""Files of ours that may be the input of the very command that overwrites their folder."""
_READ_AS_RESULTS = (checkpoint.NAME, "summary.json", "report.html", MARKER)


def _unusable(folder: Path, error: OSError) -> InputError:
    return InputError(f"{folder}: cannot hold results: {error.strerror}. Choose another --out.")


def new_folder(name: str) -> Path:
    """results/NAME, or else results/NAME-2 and so on."""
    try:
        RESULTS.mkdir(exist_ok=True)
        for number in count(1):
            folder = RESULTS / (name if number == 1 else f"{name}-{number}")
            try:
                folder.mkdir()
                break
            except FileExistsError:
                continue
    except OSError as error:
        raise _unusable(RESULTS, error) from None
    return folder


def latest_folder(name: str) -> Path:
    found = {
        int(match[1] or 1): path
        for path in RESULTS.glob("*")
        if (match := re.fullmatch(rf"{re.escape(name)}(?:-(\d+))?", path.name))
    }
    if not found:
        raise InputError(f"{RESULTS}: has no run of {name} to resume. Name its folder with --out.")
    return found[max(found)]


def lock(folder: Path) -> int:
    """Make the folder, and keep other runs out of it until the descriptor is closed."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder, os.O_RDONLY)
    except OSError as error:
        raise _unusable(folder, error) from None
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise InputError(f"{folder}: another run is writing here. Choose another --out.") from None
    except OSError:  # some network file systems have no locks
        pass
    return descriptor


def contents(folder: Path) -> set[str]:
    names = {path.name for path in folder.iterdir()} - {ledger.NAME}
    return {name for name in names if not name.endswith(PARTIAL)}


def is_of_a_run(folder: Path) -> bool:
    """Also of one that was killed before its first checkpoint."""
    if (folder / "summary.json").exists() or ledger.is_ours(folder / "case.toml"):
        return True
    return folder.is_dir() and unlisted.is_unstarted_run(folder, contents(folder) - set(COPIES))


def _our_files(folder: Path) -> list[Path]:
    return ledger.our_files(folder) if ledger.is_kept_in(folder) else unlisted.our_files(folder)


def clear(folder: Path, keep: Sequence[str] = ()) -> None:
    """Remove what the program wrote here, but for these patterns, and keep a ledger from now on."""
    try:
        ours = set(_our_files(folder))
        kept = ours & {path for pattern in keep for path in folder.glob(pattern)}
        for path in ours - kept:
            path.unlink()
        ledger.begin(folder, sorted(kept))
    except OSError as error:
        raise _unusable(folder, error) from None
    for name in ledger.SUBFOLDERS:
        with suppress(OSError):
            (folder / name).rmdir()  # only if it is empty


def claim(folder: Path) -> None:
    if not ledger.is_kept_in(folder):
        clear(folder, keep=["*", "*/*"])


def remove(folder: Path, patterns: Iterable[str]) -> None:
    """A user's file with one of these names is set aside, so that it is not read as a result."""
    try:
        for path in [path for pattern in patterns for path in folder.glob(pattern)]:
            path.unlink() if ledger.is_ours(path) else set_aside(path)
    except OSError as error:
        raise _unusable(folder, error) from None


def remove_members(folder: Path, keep: Collection[Path] = ()) -> None:
    """The runs of a schedule's rows. A folder stays only if it holds a file of its user's."""
    if (read_json(folder / MARKER) or {}).get("study") != SCHEDULE:
        return
    for member in sorted(folder.glob(f"{MEMBERS}/*/")):
        if member in keep or member.is_symlink() or not _our_files(member):
            continue
        clear(member)
        remove(member, ["report.html"])  # one that was edited must not pass for the current one
        if not contents(member):
            shutil.rmtree(member, ignore_errors=True)
    with suppress(OSError):
        (folder / MEMBERS).rmdir()


def _first_difference(old: Any, new: Any, key: str = "") -> str | None:
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return None if old == new else key
    inner = (_first_difference(old.get(k), new.get(k), f"{key}.{k}".lstrip(".")) for k in old | new)
    return next(filter(None, inner), None)


def _comparable(case: Case, plugin: Path) -> dict[str, Any]:
    data: dict[str, Any] = case_data(case) | {
        "title": "",
        "project": "",
        "probes": list(case.probes),
    }
    data["time"].pop("duration_min", None)
    data["geometry"].pop("file", None)  # its digest is compared
    for law in data.get("laws", {}).values():
        law.pop("file", None)  # its text is compared
    data["faces"] = {
        name: face.defaults() | data["faces"][name] for name, face in case.faces.items()
    }
    return data | {"physics": read_text(plugin)} if case.is_plugin else data


def _changed_key(folder: Path, saved: Record, case: Case, kept: dict[str, Any]) -> str | None:
    """The first key in which this case differs from the one that was run, its duration aside."""
    old = _comparable(saved.case, folder / PLUGIN_COPY)
    new = _comparable(case, Path(case.physics))
    derived = case.model_dump(mode="json")
    for dotted in case.derived_keys:
        # Earlier releases stored their defaults as if they had been given.
        (table, name), (own, _) = holder_of(old, dotted), holder_of(derived, dotted)
        if table.get(name) == own[name] or dotted in kept:
            table.pop(name, None)
    return _first_difference(old, new)


def holds_run_of(folder: Path, case: Case) -> bool:
    try:
        saved = checkpoint.load(folder)
    except InputError:
        return False
    is_as_long = saved.result.case.time.duration == case.time.duration
    return is_as_long and not _changed_key(folder, saved.result, case, saved.kept)


def _check_resumable(folder: Path, saved: Record, case: Case, kept: dict[str, Any]) -> None:
    if key := _changed_key(folder, saved, case, kept):
        key = "geometry.file" if key.startswith("geometry.as_read") else key
        raise InputError(
            f"{folder}: was run with another {key}; only time.duration_min may change. "
            f"To go on as it was: case {folder} --resume"
        )
    reached, first = 60.0 * saved.answer.end_time_min, saved.case.time.duration
    if case.until_cold and reached > first:
        if case.time.duration != first:
            raise InputError(f"{folder}: is cooling already. Run it again with --overwrite.")
    elif case.time.duration < reached * (1.0 - 1e-9):
        raise InputError(f"{folder}: is at {reached / 60:g} min already. Raise time.duration_min.")


def prepare(
    folder: Path, case: Case, overwrite: bool, resume: bool
) -> checkpoint.Checkpoint | None:
    """Write the case into the folder. Returns the checkpoint to resume from, if there is one."""
    found, text, saved = contents(folder), case_toml(case), None
    # A run that was killed before its first checkpoint has left nothing to lose.
    unstarted = found - set(COPIES) == {"case.toml"} and read_text(folder / "case.toml") == text
    if resume and not unstarted:
        saved = checkpoint.load(folder)
        _check_resumable(folder, saved.result, case, saved.kept)
        claim(folder)
        remove(folder, ["report.html"])
    elif found and not (overwrite or unstarted):
        raise InputError(
            f"{folder}: is not empty. Add --resume to go on, --overwrite to replace its results, "
            "or choose another --out."
        )
    else:
        remove_members(folder)
        clear(folder, keep=INPUTS)
        remove(folder, _READ_AS_RESULTS)
    write_case(folder / "case.toml", case)
    return saved


def write_tables(folder: Path, result: Record) -> None:
    write_columns(folder / "history.csv", result.history)
    write_json(folder / "summary.json", result.summary)


def write_case(path: Path, case: Case) -> None:
    """With a user's own physics and solid beside it."""
    write_text(path, case_toml(case))
    for kind, law in (case.laws or {}).items():
        if law.source is not None:
            write_text(path.with_name(law_copy(kind)), law.source)
    if case.geometry.as_read:
        mesh = read_bytes(Path(case.geometry.file or ""))
        with replacing(path.with_name(MESH_COPY)) as file:
            file.write(mesh)
    if case.is_plugin:
        write_text(path.with_name(PLUGIN_COPY), read_text(Path(case.physics)))
