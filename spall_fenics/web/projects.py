"""Projects and their members, kept as files so that no reload or restart loses anything."""

import json
import re
import secrets
import threading
import time
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from itertools import chain, count
from pathlib import Path
from typing import Any

from spall_fenics.case.overrides import Data
from spall_fenics.errors import InputError
from spall_fenics.results.files import read_json, replacing, write_json
from spall_fenics.web.members import Asked, Member
from spall_fenics.web.tables import with_its_faces
from spall_fenics.web.uploads import HOME, UPLOADS

FORMAT = 1
PROJECTS = HOME / "projects"
DETAILS = {
    "name": "Project",
    "number": "Job number",
    "author": "Made by",
    "checker": "Checked by",
    "revision": "Revision",
}
_EARLIER_FORM = UPLOADS / ".draft.toml"
"""Releases up to 0.3 kept their one form here."""
_CHANGING = threading.RLock()


class Gone(InputError):
    """It has been deleted, or never was."""


def _new_id() -> str:
    """They sort by the time of their making."""
    return f"{time.time_ns():x}{secrets.token_hex(2)}"


def _read(path: Path) -> dict[str, Any]:
    if not (stored := read_json(path)):
        raise Gone("This is no longer here. It may have been deleted in another tab.")
    if stored.pop("format") > FORMAT:
        raise InputError("This project was made by a later release. Upgrade the program.")
    return stored


def _checked_id(text: str) -> str:
    if not re.fullmatch(r"[0-9a-f]{1,40}", text):
        raise Gone("There is no such page.")
    return text


def _counted_on(mark: str) -> Iterator[str]:
    """S2, S3 and so on after S1."""
    stem = re.sub(r"[0-9]{1,6}$", "", mark)
    number = mark.removeprefix(stem)
    return (f"{stem}{n}" if number else f"{stem} {n}" for n in count(int(number or 1) + 1))


def _in_brackets(mark: str) -> Iterator[str]:
    """For a schedule's row, since the next number is another member's on the user's drawings."""
    return (f"{mark} ({number})" for number in count(2))


@dataclass
class Project:
    id: str
    details: dict[str, str] = field(default_factory=dict)

    @classmethod
    def new(cls, name: str) -> "Project":
        project = cls(_new_id(), {"name": name} if name else {})
        project._folder.mkdir(parents=True)
        project.save()
        return project

    @classmethod
    def of(cls, id: str) -> "Project":
        return cls(**_read(PROJECTS / _checked_id(id) / "project.json"))

    @property
    def name(self) -> str:
        return self.details.get("name") or "My project"

    @property
    def _folder(self) -> Path:
        return PROJECTS / self.id

    def save(self) -> None:
        write_json(self._folder / "project.json", {"format": FORMAT} | asdict(self))

    def _file(self, member: str) -> Path:
        return self._folder / f"member-{_checked_id(member)}.json"

    def member(self, id: str) -> Member:
        stored = _read(self._file(id))
        stored["asked"] = [Asked(**asked) for asked in stored["asked"]]
        return Member(**stored)

    def members(self) -> list[Member]:
        found = []
        for path in sorted(self._folder.glob("member-*.json")):
            with suppress(Gone):
                found.append(self.member(path.stem.removeprefix("member-")))
        return found

    def keep(self, member: Member) -> None:
        with replacing(self._file(member.id)) as file:  # a case file may hold a NaN, or a date
            file.write(json.dumps({"format": FORMAT} | asdict(member), default=str).encode())

    @contextmanager
    def changing(self, id: str) -> Iterator[Member]:
        """One change at a time, so that those from two tabs both count."""
        with _CHANGING:
            yield (member := self.member(id))
            self.keep(member)

    def _unused_mark(self, new: Member) -> str:
        """Its own, unless another member has that."""
        taken = {member.mark for member in self.members()}
        others = _in_brackets(new.mark) if new.row_mark else _counted_on(new.mark)
        return next(mark for mark in chain([new.mark], others) if mark not in taken)

    def add(self, data: Data, **more: Any) -> Member:
        with _CHANGING:
            member = Member(_new_id(), with_its_faces(data), **more)
            member.data["title"] = self._unused_mark(member)
            member.settle()
            self.keep(member)
        return member

    def remove(self, id: str) -> None:
        """Its runs stay, as ordinary results folders."""
        with _CHANGING:
            self._file(id).unlink(missing_ok=True)

    def delete(self) -> None:
        with _CHANGING:
            for path in [*self._folder.iterdir()]:
                path.unlink()
            self._folder.rmdir()


def _take_over_the_earlier_form(project: Project) -> None:
    with suppress(OSError, ValueError):
        project.add(tomllib.loads(_EARLIER_FORM.read_text("utf-8")))


def projects() -> list[Project]:
    """The one that was last changed comes first. There is always one."""
    with _CHANGING:
        if not PROJECTS.is_dir():
            _take_over_the_earlier_form(Project.new(""))
        folders = [path.parent for path in PROJECTS.glob("*/project.json")]
        folders.sort(key=lambda path: path.stat().st_mtime, reverse=True)
        return [Project.of(path.name) for path in folders] or [Project.new("")]
