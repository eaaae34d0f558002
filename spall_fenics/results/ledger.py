"""Which files of a results folder the program wrote, so that it removes and replaces no other.

The ledger is a hidden file with a line for each file that was written: a digest of its contents,
and its name. A file that its user has since edited no longer matches, and so is the user's.
"""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

NAME = ".spall-fenics"
_HEADING = "# format 1: the files that spall_fenics wrote here, and may replace\n"
SUBFOLDERS = ("fields", "runs")


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _line(folder: Path, path: Path, contents: Path) -> str:
    return json.dumps([_digest(contents), path.relative_to(folder).as_posix()]) + "\n"


def _entries(folder: Path) -> dict[str, set[str]]:
    """The digests under each name: one for each time that its file was written."""
    entries: dict[str, set[str]] = {}
    with suppress(OSError):
        for line in (folder / NAME).read_text("utf-8", "replace").splitlines():
            with suppress(ValueError, TypeError):  # the heading, or a line that a kill cut short
                digest, name = json.loads(line)
                if isinstance(name, str):
                    entries.setdefault(name, set()).add(digest)
    return entries


def _matches(path: Path, digests: set[str]) -> bool:
    return path.is_file() and not path.is_symlink() and _digest(path) in digests


def is_kept_in(folder: Path) -> bool:
    return (folder / NAME).is_file()


def folder_of(path: Path) -> Path | None:
    """The results folder whose ledger covers this file."""
    if is_kept_in(path.parent):
        return path.parent
    if path.parent.name in SUBFOLDERS and is_kept_in(path.parent.parent):
        return path.parent.parent
    return None


def is_ours(path: Path) -> bool:
    if (folder := folder_of(path)) is None:
        return False
    return _matches(path, _entries(folder).get(path.relative_to(folder).as_posix(), set()))


def our_files(folder: Path) -> list[Path]:
    """A name that leads out of the folder is none of them."""
    listed = ((folder / name, digests) for name, digests in _entries(folder).items())
    return [path for path, own in listed if folder_of(path) == folder and _matches(path, own)]


def record(path: Path, contents: Path) -> None:
    """Before `contents` becomes `path`, so that a kill leaves no file of ours unlisted."""
    if folder := folder_of(path):
        with (folder / NAME).open("a", encoding="utf-8") as file:
            file.write(_line(folder, path, contents))


def begin(folder: Path, files: Iterable[Path]) -> None:
    """Start the ledger afresh, with these files."""
    fresh = folder / f"{NAME}.part"
    fresh.write_text(_HEADING + "".join(_line(folder, path, path) for path in files), "utf-8")
    fresh.replace(folder / NAME)
