"""A results folder: choosing it, keeping it from harm, and filling it."""

import fcntl
import os
import re
import tomllib
from collections.abc import Callable, Iterable
from itertools import count
from pathlib import Path
from typing import Any

import tomli_w

from spall_fenics.case.load import case_data
from spall_fenics.case.overrides import holder_of
from spall_fenics.case.schema import Case
from spall_fenics.case.write import PLUGIN_COPY, case_toml
from spall_fenics.errors import InputError
from spall_fenics.readers.text import read_text
from spall_fenics.results import checkpoint
from spall_fenics.results.files import PARTIAL, unused_name, write_csv, write_json, write_text
from spall_fenics.results.result import Record

RESULTS = Path("results")
_MADE_BY_A_RUN = (
    checkpoint.NAME,
    "summary.json",
    "history.csv",
    "report.html",
    "fields.pvd",
    "fields/fields_[0-9][0-9][0-9][0-9].vtu",
)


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
    return {path.name for path in folder.iterdir() if not path.name.endswith(PARTIAL)}


def remove(folder: Path, patterns: Iterable[str], are_ours: bool = True) -> None:
    """Only files that we made. In a folder that holds no results of ours, any file with one of our
    names is the user's own, and is set aside."""
    try:
        for path in [path for pattern in patterns for path in folder.glob(pattern)]:
            path.unlink() if are_ours else _set_aside(path)
    except OSError as error:
        raise _unusable(folder, error) from None


def _set_aside(path: Path) -> None:
    path.rename(unused_name(path.with_stem(f"{path.stem}-yours")))


def _is_as_we_write_it(text: str) -> bool:
    """Whether a case file has no comment, and no layout, of its user's."""
    body = re.sub(r"(?m)^# Estimated: .*\n", "", text)
    try:
        return tomli_w.dumps(tomllib.loads(body)) == body
    except ValueError:
        return False


def remove_cases(folder: Path, names: Iterable[str]) -> None:
    """One that its user has edited is set aside."""
    for name in (name for name in names if (folder / name).is_file()):
        remove(folder, [name], _is_as_we_write_it((folder / name).read_text("utf-8", "replace")))


def _write_beside_theirs(path: Path, text: str, is_ours: Callable[[str], bool]) -> None:
    try:
        there = path.read_text("utf-8", "replace") if path.is_file() else text
        if there != text and not is_ours(there):
            _set_aside(path)
    except OSError as error:
        raise _unusable(path.parent, error) from None
    write_text(path, text)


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
    data["faces"] = {
        name: face.defaults() | data["faces"][name] for name, face in case.faces.items()
    }
    return data | {"physics": read_text(plugin)} if case.is_plugin else data


def _check_resumable(folder: Path, saved: Record, case: Case, kept: dict[str, Any]) -> None:
    old = _comparable(saved.case, folder / PLUGIN_COPY)
    new = _comparable(case, Path(case.physics))
    derived = case.model_dump(mode="json")
    for dotted in case.derived_keys:
        # Earlier releases stored their defaults as if they had been given.
        (table, name), (own, _) = holder_of(old, dotted), holder_of(derived, dotted)
        if table.get(name) == own[name] or dotted in kept:
            table.pop(name, None)
    if key := _first_difference(old, new):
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
    unstarted = found - {PLUGIN_COPY} == {"case.toml"} and read_text(folder / "case.toml") == text
    if resume and not unstarted:
        saved = checkpoint.load(folder)
        _check_resumable(folder, saved.result, case, saved.kept)
        remove(folder, ["report.html"])
    elif found and not (overwrite or unstarted):
        raise InputError(
            f"{folder}: is not empty. Add --resume to go on, --overwrite to replace its results, "
            "or choose another --out."
        )
    else:
        remove(folder, _MADE_BY_A_RUN, are_ours=checkpoint.NAME in found)
    write_case(folder / "case.toml", case)
    return saved


def write_tables(folder: Path, result: Record) -> None:
    columns = [values.tolist() for values in result.history.values()]
    write_csv(folder / "history.csv", list(result.history), zip(*columns, strict=True))
    write_json(folder / "summary.json", result.summary)


def write_case(path: Path, case: Case) -> None:
    """With a user's own physics beside it. A file that the user has written is set aside."""
    _write_beside_theirs(path, case_toml(case), _is_as_we_write_it)
    if case.is_plugin:
        code = read_text(Path(case.physics))
        _write_beside_theirs(path.with_name(PLUGIN_COPY), code, lambda there: False)
