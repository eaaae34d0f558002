"""Writing so that a kill or a full disk never leaves half a file, and text stays text."""

import csv
import filecmp
import io
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, count
from math import isfinite
from pathlib import Path
from typing import IO, Any

import numpy as np

from spall_fenics.errors import RunError
from spall_fenics.physics.ops import Array
from spall_fenics.results import ledger

PARTIAL = ".part"


def set_aside(path: Path) -> None:
    path.rename(unused_name(path.with_stem(f"{path.stem}-yours")))


def _put_in_place(partial: Path, path: Path) -> None:
    if ledger.folder_of(path) and os.path.lexists(path) and not ledger.is_ours(path):
        if path.is_file() and filecmp.cmp(partial, path, shallow=False):
            partial.unlink()  # it stays its user's
            return
        set_aside(path)
    ledger.record(path, partial)
    partial.replace(path)


@contextmanager
def replacing(path: Path, durable: bool = False) -> Iterator[IO[bytes]]:
    """In a results folder, a user's file of this name is set aside."""
    partial = path.with_name(f".{path.name}{PARTIAL}")
    try:
        path.parent.mkdir(exist_ok=True)
        with partial.open("wb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        _put_in_place(partial, path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise RunError(
            f"{path}: cannot be written: {error.strerror or error}. Free some disk space or check "
            "the folder, then add --resume to go on from what was saved."
        ) from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode("utf-8", "replace"))


def write_json(path: Path, data: Any) -> None:
    write_text(path, json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.10g}" if isfinite(value) else ""
    text = str(value)
    is_formula = isinstance(value, str) and text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_formula or text.startswith(("\t", "\r")) else text


def write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]], for_excel: bool = False
) -> None:
    """Excel reads UTF-8 only after a byte order mark, which trips up some other programs."""
    text = io.StringIO()
    if for_excel:
        text.write("\ufeff")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    write_text(path, text.getvalue())


def write_columns(path: Path, columns: Mapping[str, Array]) -> None:
    """As `write_csv` would write these columns of numbers, in a fifth of the time."""
    header, numbers = io.StringIO(), np.column_stack(list(columns.values()))
    csv.writer(header, lineterminator="\n").writerow(map(_cell, columns))
    numbers = np.where(np.isfinite(numbers), numbers, np.nan)
    row = ",".join(["%.10g"] * len(columns)) + "\n"
    rows = (row * len(numbers)) % tuple(numbers.ravel().tolist())
    write_text(path, header.getvalue() + rows.replace("nan", ""))


def unused_name(path: Path) -> Path:
    """This one, or else NAME-2.EXT and so on."""
    others = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(name for name in chain([path], others) if not os.path.lexists(name))


def read_json(path: Path) -> dict[str, Any] | None:
    """None if it is missing or damaged."""
    with suppress(OSError, ValueError):
        found = json.loads(path.read_text(encoding="utf-8"))
        return found if isinstance(found, dict) else None
    return None
