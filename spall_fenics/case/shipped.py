"""The cases, concretes and protection materials that come with the program."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

SHIPPED = Path(__file__).parents[1] / "cases"


def shipped(folder: str = "") -> dict[str, Path]:
    return {path.stem: path for path in sorted((SHIPPED / folder).glob("*.toml"))}


@cache
def materials() -> dict[str, dict[str, Any]]:
    files = shipped("materials").items()
    return {name: tomllib.loads(path.read_text("utf-8"))["material"] for name, path in files}


def by_name(name: str) -> Path | None:
    """A shipped case, or as in "new-slab" one that `new` starts from."""
    starters = {f"new-{kind}": path for kind, path in shipped("starters").items()}
    return (shipped() | starters).get(name.lower())
