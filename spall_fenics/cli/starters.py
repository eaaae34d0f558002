"""The files that `new` writes."""

import json
import re
from pathlib import Path

from spall_fenics.case.shipped import shipped
from spall_fenics.errors import InputError

_SHEETS = (".csv", ".xlsx")


def _schedule(path: Path) -> bytes:
    from spall_fenics.sheets import blank

    return blank.blank_text().encode() if path.suffix.lower() == ".csv" else blank.blank_workbook()


def _case(path: Path, template: Path) -> bytes:
    title = f"title = {json.dumps(path.stem, ensure_ascii=False)}"
    text = re.sub("(?m)^title = .*", lambda _: title, template.read_text("utf-8"))
    return text.encode("utf-8", "replace")


def write_starter(name: str, kind: str | None) -> Path:
    starters, is_sheet = shipped("starters"), name.lower().endswith(_SHEETS)
    if kind and kind.lower() not in (kinds := [*starters, "schedule"]):
        raise InputError(f"--kind: must be one of {', '.join(kinds)}, not {kind!r}.")
    if is_sheet and kind and kind.lower() != "schedule":
        raise InputError(f"{name}: a {kind} is written as a .toml file. Choose another name.")
    kind = (kind or Path(name).name).lower()
    if is_sheet or kind == "schedule":
        content = _schedule(path := Path(name if is_sheet else f"{name}.csv"))
    else:
        path = Path(name if name.endswith(".toml") else f"{name}.toml")
        content = _case(path, starters.get(kind, Path(__file__).parent / "template.toml"))
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise InputError(f"{path}: exists already. Choose another name.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
    return path
