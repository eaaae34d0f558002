"""The files of a results folder that are for looking at."""

from pathlib import Path

from spall_fenics.results.files import write_text
from spall_fenics.results.result import Record
from spall_fenics.results.vtk import write_fields


def write_views(folder: Path, result: Record, report: bool, appendix: bool = False) -> None:
    write_fields(folder, result.profiles)
    if report:
        from spall_fenics.report.run_page import report_page

        write_text(folder / "report.html", report_page(result, appendix))
