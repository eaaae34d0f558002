"""A case as TOML again, with the estimates that it runs on."""

from typing import Any

import tomli_w

from spall_fenics.case.load import case_data
from spall_fenics.case.schema import Case

PLUGIN_COPY = "physics.py"
MESH_COPY = "solid.msh"


def law_copy(kind: str) -> str:
    return f"{kind}_law.py"


def estimates(case: Case) -> dict[str, Any]:
    moisture = case.initial.moisture_percent
    return case.concrete.estimates(moisture, case.spalling_model) if case.concrete else {}


def case_toml(case: Case) -> str:
    """The case as run. Estimates stand as comments, so that they stay marked as estimates."""
    data = case_data(case)
    for name, face in case.faces.items():
        data["faces"][name] = face.defaults() | data["faces"][name]
    if data["geometry"].pop("as_read", None):
        data["geometry"]["file"] = MESH_COPY
    if case.is_plugin:
        data["physics"] = PLUGIN_COPY
    for kind, law in data.get("laws", {}).items():
        if law.pop("source", None) is not None:
            law["file"] = law_copy(kind)
    lines = [
        f"# Estimated: {prefix}concrete.{key} = {v if isinstance(v, str) else format(v, '.6g')}\n"
        for prefix, own in case.by_prefix.items()
        if not prefix or (own.concrete is not case.concrete and prefix.isprintable())
        for key, v in estimates(own).items()
    ]
    return "".join(lines) + tomli_w.dumps(data)
