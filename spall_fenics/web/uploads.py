"""The files that users upload, and the cases that are read among them."""

import os
import re
import tempfile
import threading
from contextlib import nullcontext
from pathlib import Path

import tomli_w

from spall_fenics.case.load import load_case
from spall_fenics.case.overrides import Data
from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError
from spall_fenics.results import folder
from spall_fenics.results.files import replacing, unused_name
from spall_fenics.web.guard import LARGEST_UPLOAD
from spall_fenics.web.tables import table_at, without_usual_faces

HOME = folder.RESULTS / ".browser"
UPLOADS = HOME / "uploads"
_KINDS = (".toml", ".csv", ".txt", ".tsv", ".dat", ".log", ".xlsx", ".xlsm", ".dxf", ".msh")
_MOST_UPLOADS, _LARGEST_STORE = 500, 500_000_000  # files, and bytes
_NAMING, _MESHING = threading.Lock(), threading.Lock()  # gmsh has one model for all threads


def safe_name(name: str) -> str:
    """Without any folder. Raises InputError."""
    name = re.sub(r"[^\w .()+-]", "_", name.replace("\\", "/").rpartition("/")[2]).lstrip(". -")
    if not name.lower().endswith(_KINDS) or len(name.encode()) > 200:
        raise InputError(f"{name[:60]}: cannot be used. Upload one of {', '.join(_KINDS)}.")
    return name


def differs(name: str, content: bytes) -> bool:
    """From an upload of the same name."""
    path = UPLOADS / safe_name(name)
    return path.exists() and path.read_bytes() != content


def keep_upload(name: str, content: bytes, replaces: bool = False) -> Path:
    """Under its own name, so that a case can name it. If another file has that, under a new one."""
    path = UPLOADS / safe_name(name)
    if len(content) > LARGEST_UPLOAD:
        raise InputError(f"{path.name}: is above the limit of {LARGEST_UPLOAD // 10**6} MB.")
    with _NAMING:
        sizes = [other.stat().st_size for other in UPLOADS.glob("[!.]*")]
        if len(sizes) >= _MOST_UPLOADS or sum(sizes) + len(content) > _LARGEST_STORE:
            raise InputError("The store of uploads is full. Start the program in another folder.")
        if differs(name, content) and not replaces:
            path = unused_name(path)
        with replacing(path) as file:
            file.write(content)
    return path


def upload_named(name: str) -> Path:
    if not (path := UPLOADS / safe_name(name)).is_file():
        raise InputError(f"{path.name} is no longer here. Upload it again.")
    return path


def as_a_file(data: Data) -> str:
    return tomli_w.dumps({"format": 1} | without_usual_faces(data))


def case_of(data: Data) -> Case:
    """As the command would read it from a file among the uploads. Raises InputError."""
    descriptor, name = tempfile.mkstemp(".toml", ".typed-", UPLOADS)
    try:
        with os.fdopen(descriptor, "w", encoding="utf-8", errors="replace") as file:
            file.write(as_a_file(data))
        with _MESHING if "file" in table_at(data, "geometry") else nullcontext():
            return load_case(name)
    finally:
        os.unlink(name)
