"""A study's folder: choosing it, taking it up again, and leaving other people's work alone."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol

from spall_fenics.errors import InputError
from spall_fenics.results import folder
from spall_fenics.results.files import read_json, write_json
from spall_fenics.results.stored_study import MARKER, half_done
from spall_fenics.runtime.ranks import Comm, any_rank, on_root
from spall_fenics.runtime.signals import stop_requested
from spall_fenics.studies.identity import EARLIER, OURS, Digest
from spall_fenics.studies.schedule import Schedule
from spall_fenics.version import VERSION

FORMAT = 1
_INPUTS = ("case.toml", *folder.COPIES)
"""A run's case may be the input of the study that overwrites the run."""


class Named(Protocol):
    @property
    def name(self) -> str: ...

    def identity(self, digest: Digest) -> str: ...


@dataclass(frozen=True)
class Place:
    path: Path
    is_from_earlier: bool = False
    """An earlier release has finished this very study here. It is shown, not run."""
    note: str = ""


@dataclass(frozen=True)
class _Search:
    study: Named

    @cached_property
    def marker(self) -> dict[str, Any]:
        return {"format": FORMAT, "study": self.study.identity(OURS), "release": VERSION}

    @cached_property
    def _earlier(self) -> set[str]:
        return {self.study.identity(digest) for digest in EARLIER}

    def is_ours(self, found: dict[str, Any]) -> bool:
        return all(found.get(key) == value for key, value in self.marker.items())

    def is_earlier(self, path: Path, found: dict[str, Any]) -> bool:
        if "release" in found:
            return found["release"] != VERSION and found.get("study") == self.marker["study"]
        if found.get("finished") and getattr(self.study, "is_stored_in", lambda _: False)(path):
            return True
        return "study" in found and found["study"] in self._earlier

    def in_results(self, overwrite: bool) -> Place:
        """Ours if it is half done, or else one that an earlier release finished, or a new one."""
        paths = sorted(p.parent for p in folder.RESULTS.glob(f"*/{MARKER}"))
        found = {
            p: read_json(p / MARKER) or {} for p in paths if p.name.startswith(self.study.name)
        }
        note = ""
        for path, marker in found.items():
            if self.is_ours(marker) and not marker.get("finished"):
                return Place(path)
        for path, marker in found.items():
            if self.is_earlier(path, marker) and marker.get("finished") and not overwrite:
                return Place(path, is_from_earlier=True)
            if self.is_earlier(path, marker) and not marker.get("finished"):
                note = f"{half_done(path)} It is run anew in another folder."
        return Place(folder.new_folder(self.study.name), note=note)

    def check(self, path: Path) -> Place:
        found = read_json(path / MARKER) or {}
        if not folder.contents(path) or self.is_ours(found):
            return Place(path)
        if isinstance(self.study, Schedule) and self.is_earlier(path, found):
            # Once its sheet has changed, what is stored is no longer true of it.
            is_stored = bool(found.get("finished")) and self.study.is_stored_in(path)
            return Place(path, is_from_earlier=is_stored)
        if not self.is_earlier(path, found):
            shown = ""
            if found.get("finished"):
                shown = f" `report {path}` shows the study that it holds."
            raise InputError(
                f"{path}: holds something other than this study.{shown} Repeat its command to "
                "resume it, add --overwrite, or choose another --out."
            )
        if not found.get("finished"):
            raise InputError(
                f"{half_done(path)} Finish it with that release, or run it anew with this one: in "
                "another --out, or here with --overwrite, which removes them."
            )
        return Place(path, is_from_earlier=True)


@contextmanager
def study_folder(
    comm: Comm, out: Path | None, study: Named, overwrite: bool = False
) -> Iterator[Place]:
    search = _Search(study)
    with ExitStack() as held:

        def open_folder() -> Place:
            place = Place(out) if out else search.in_results(overwrite)
            if isinstance(study, Schedule):
                study.refuse_to_replace_sheet(place.path)
            held.callback(os.close, folder.lock(path := place.path))
            if overwrite:
                folder.remove_members(path)
                folder.clear(path, keep=_INPUTS)
            elif search.check(path).is_from_earlier:
                return Place(path, is_from_earlier=True)
            folder.claim(path)
            write_json(path / MARKER, search.marker | {"finished": False})
            (path / "runs").mkdir(exist_ok=True)
            return place

        yield (place := on_root(comm, open_folder))
        if not (place.is_from_earlier or any_rank(comm, stop_requested())):
            on_root(
                comm, lambda: write_json(place.path / MARKER, search.marker | {"finished": True})
            )
