"""A run as a program or a notebook meets it."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from spall_fenics.report.stored_verdict import shown_verdict
from spall_fenics.results import checkpoint
from spall_fenics.results.result import Record


@dataclass(frozen=True)
class Result(Record):
    """The numbers of a run, which can also draw themselves."""

    @classmethod
    def of(cls, record: Record) -> Self:
        result = cls(record.case, record.summary, record.history, record.profiles, record.measured)
        vars(result).update(vars(record))  # with its answer, if that has been read
        return result

    @property
    def verdict(self) -> str:
        """One of "pass", "at risk", "fail" and "undecided"."""
        return shown_verdict(self.answer).value

    def figures(self) -> dict[str, Any]:
        """The report's Matplotlib figures, by their headings."""
        from spall_fenics.report.pictures import pictures

        return {picture.heading: picture.figure for picture in pictures(self)}

    def _repr_html_(self) -> str:
        from spall_fenics.report.run_page import notebook_view

        return notebook_view(self)


def load_result(folder: str | os.PathLike[str]) -> Result:
    """The run in a results folder, without solving anything."""
    return Result.of(checkpoint.load(Path(folder).expanduser()).result)
