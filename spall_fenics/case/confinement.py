"""Keeping a case that came through the browser to its own uploads."""

import os
from pathlib import Path

from spall_fenics.case.own_law import UPLOADS
from spall_fenics.case.schema import Case
from spall_fenics.case.shipped import SHIPPED, by_name
from spall_fenics.keys import KeyProblem

VARIABLE = UPLOADS
OUTSIDE = "lies outside the uploads. Upload that file, and give its name alone"


def is_allowed(name: str | os.PathLike[str]) -> bool:
    if not (uploads := os.environ.get(VARIABLE)):
        return True
    if "\0" in str(name):
        return False
    path = Path(os.path.expanduser(name))
    if by_name(str(name)) and not os.path.isfile(path):
        return True
    folders = (SHIPPED.resolve(), Path(uploads).resolve())
    return any(folder in path.resolve().parents for folder in folders)


def check_confined(case: Case) -> None:
    """Before any file that it names is opened."""
    if case.is_plugin and os.environ.get(VARIABLE):
        raise KeyProblem("physics", "cannot be a Python file in the browser. Use the command line")
    named = {"geometry.file": case.geometry.file}
    named |= {f"faces.{n}.fire.file": face.fire.file for n, face in case.faces.items() if face.fire}
    for prefix, own in case.by_prefix.items():
        named |= {f"{prefix}laws.{kind}.file": law.file for kind, law in (own.laws or {}).items()}
    for number, test in enumerate(case.concrete.tests or () if case.concrete else ()):
        named[f"concrete.tests.{number}.case"] = test.case if isinstance(test.case, str) else None
    for key, name in named.items():
        if name and not is_allowed(name):
            raise KeyProblem(key, OUTSIDE)
