"""A run as a program or a notebook meets it."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spall_fenics.results import checkpoint
from spall_fenics.results.result import Record


@dataclass(frozen=True)
class Result(Record):
    """The numbers of a run, which can also draw themselves."""

    def figures(self) -> dict[str, Any]:
        """The report's Matplotlib figures, by their headings."""
        from spall_fenics.report.run_page import pictures

        return {picture.heading: picture.figure for picture in pictures(self)}

    def _repr_html_(self) -> str:
        from spall_fenics.report.run_page import notebook_view

        return notebook_view(self)


def load_result(folder: str | os.PathLike[str]) -> Result:
    """The run in a results folder, without solving anything."""
    return Result(**vars(checkpoint.load(Path(folder).expanduser()).result))
