"""The case in the form. It is an ordinary case file among the uploads, so no reload loses it."""

import re
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from spall_fenics.case.load import load_case, parse_file
from spall_fenics.case.overrides import Data
from spall_fenics.case.schema import Case
from spall_fenics.case.usual import add_usual_faces
from spall_fenics.errors import InputError
from spall_fenics.results.files import replacing, write_text
from spall_fenics.web.guard import LARGEST_UPLOAD
from spall_fenics.web.jobs import HOME

UPLOADS = HOME / "uploads"
_KINDS = (".toml", ".csv", ".txt", ".tsv", ".dat", ".log", ".xlsx", ".dxf", ".msh")
_MOST_UPLOADS, _LARGEST_STORE = 500, 500_000_000  # files, and bytes


def keep_upload(name: str, content: bytes) -> Path:
    """Under its own name, without any folder, so that a case can name it."""
    name = re.sub(r"[^\w .()+-]", "_", name.replace("\\", "/").rpartition("/")[2]).lstrip(". -")
    if not name.lower().endswith(_KINDS) or len(name.encode()) > 200:
        raise InputError(f"{name[:60]}: cannot be used. Upload one of {', '.join(_KINDS)}.")
    if len(content) > LARGEST_UPLOAD:
        raise InputError(f"{name}: is above the limit of {LARGEST_UPLOAD // 10**6} MB.")
    sizes = [path.stat().st_size for path in UPLOADS.glob("[!.]*")]
    if len(sizes) >= _MOST_UPLOADS or sum(sizes) + len(content) > _LARGEST_STORE:
        raise InputError(f"The uploads are full. Remove some from {UPLOADS}.")
    with replacing(UPLOADS / name) as file:
        file.write(content)
    return UPLOADS / name


class Draft:
    path = UPLOADS / ".draft.toml"

    def __init__(self, data: Data | None = None) -> None:
        """Without `data`, the one that is kept."""
        self.data = tomllib.loads(self.path.read_text("utf-8")) if data is None else data

    @classmethod
    def of_file(cls, path: Path) -> "Draft":
        """With the faces that its kind gives it, so that the form can show and change them."""
        add_usual_faces(data := parse_file(path))
        return cls(data)

    def get(self, key: str) -> Any:
        value: Any = self.data
        for part in key.split("."):
            if isinstance(value, str) and part == "curve":  # fire = "iso834"
                continue
            if isinstance(value, list):
                value = dict(zip(map(str, range(len(value))), value, strict=True))
            value = value.get(part) if isinstance(value, dict) else None
        return value

    def set(self, key: str, value: Any) -> None:
        """None removes it, and any table that is then empty, but for a face's."""
        *parents, name = key.split(".")
        tables: list[Any] = [self.data]
        for part in parents:
            table = tables[-1]
            if isinstance(table, list):
                tables.append(table[int(part)])
                continue
            if not isinstance(inner := table.get(part), dict | list):
                table[part] = {"curve": inner} if part == "fire" and inner else {}
            tables.append(table[part])
        if name == "curve" and value:  # a named fire replaces a log
            for other in tables[-1].keys() & {"file", "column", "time_s", "temperature_C"}:
                del tables[-1][other]
        if value is not None:
            tables[-1][name] = value
            return
        tables[-1].pop(name, None)
        for depth in range(len(parents), 0, -1):
            is_face = parents[0] == "faces" and depth <= 2
            if not (tables[depth] or is_face or isinstance(tables[depth - 1], list)):
                del tables[depth - 1][parents[depth - 1]]

    def save(self, path: Path | None = None) -> Path:
        write_text(path := path or self.path, tomli_w.dumps(self.data))
        return path

    def case(self) -> Case:
        """Raises InputError."""
        return load_case(self.save())
