"""The files of a results folder that are for looking at."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spall_fenics.errors import RunError
from spall_fenics.report.run_page import Shown, report_page
from spall_fenics.results.files import write_text
from spall_fenics.results.result import Record
from spall_fenics.results.vtk import write_fields
from spall_fenics.runtime.workers import Died, Worker


def _get_ready_to_draw(tick: Any) -> None:
    """Matplotlib loads its fonts and its backend for its first figure."""
    from spall_fenics.report.pictures import first_figure

    first_figure()


@dataclass(frozen=True)
class _Drawing:
    result: Record

    def __call__(self, tick: Any) -> list[Shown]:
        from spall_fenics.report.pictures import of_the_fields

        return [*map(Shown.of, of_the_fields(self.result))]


class Views:
    """Those that need only the case's own run are made as soon as that has ended."""

    def __init__(self, folder: Path, report: bool, appendix: bool, worker: Worker | None) -> None:
        self._folder, self._report, self._appendix, self._worker = folder, report, appendix, worker
        self._has_fields = False
        self._drawn: Future[list[Shown]] | None = None
        self._thread = ThreadPoolExecutor(1)

    def _in_the_worker(self, task: Any) -> Any:
        with suppress(Died, RunError):
            if self._worker and self._worker.wait_until_ready():
                return self._worker.do(task)
        return []

    def expect_figures(self) -> None:
        """Call it before the run, if that will have a researcher's report."""
        if self._worker and self._report:
            self._drawn = self._thread.submit(self._in_the_worker, _get_ready_to_draw)

    def begin(self, result: Record) -> None:
        if self._drawn:
            self._drawn = self._thread.submit(self._in_the_worker, _Drawing(result))
        write_fields(self._folder, result.profiles)
        self._has_fields = True

    def finish(self, result: Record) -> None:
        if not self._has_fields:
            write_fields(self._folder, result.profiles)
        if self._report:
            elsewhere = self._drawn.result if self._drawn and self._has_fields else None
            write_text(self._folder / "report.html", report_page(result, self._appendix, elsewhere))


def write_views(folder: Path, result: Record, report: bool, appendix: bool = False) -> None:
    Views(folder, report, appendix, None).finish(result)
