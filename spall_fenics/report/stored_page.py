"""The page of a study that was stored without one."""

from pathlib import Path

from spall_fenics.physics.transport import MAP_CELSIUS, MAP_HUMIDITIES
from spall_fenics.report import study_pages
from spall_fenics.report.decision_pages import design_page, risk_page
from spall_fenics.report.paper_page import paper_page
from spall_fenics.report.schedule_page import schedule_page
from spall_fenics.report.study_findings import varied_keys
from spall_fenics.report.study_tables import fit_tables
from spall_fenics.report.sweep_page import sweep_page
from spall_fenics.report.templates import page
from spall_fenics.report.transport_page import transport_page
from spall_fenics.results.answer import Answer
from spall_fenics.results.files import read_json, write_text
from spall_fenics.results.scores import with_studies
from spall_fenics.results.stored_study import StoredStudy, load_study


def _stored_page(out: Path, stored: StoredStudy) -> None:
    """Its case was not stored, so the page has no drawing of the member."""
    found, title = stored.found, out.resolve().name
    match stored.kind:
        case "sweep":
            answers = [
                Answer(row["status"]).warned(*filter(None, [row["warnings"]])) for row in found
            ]
            sweep_page(out, None, varied_keys(found), found, answers)
        case "schedule":
            schedule_page(out, title, found, [])
        case "risk":
            risk_page(out, None, found)
        case "design":
            design_page(out, None, found)
        case "mend":
            write_text(out / "report.html", page(title=title, verdict=found["statement"]))
        case "validation":
            model = (read_json(out / "scores.json") or {}).get("model")
            study_pages.validation_page(out, {"model": model} | with_studies(found), found)
        case "transport":
            transport_page(out, title, MAP_CELSIUS, MAP_HUMIDITIES, found)
        case "paper":
            paper_page(out, found)
        case "calibration" if "spalled_mm" in found:
            study_pages.own_test_page(out, title, found)
        case "calibration":
            content = {"tables": fit_tables(found), "warnings": found["warnings"]}
            verdict = study_pages.fitted_values(found)
            write_text(out / "report.html", page(title=title, verdict=verdict, **content))


def show_stored(path: Path, report: bool = True) -> StoredStudy:
    """A page that it has is kept, since that shows the case too."""
    stored = load_study(path)
    if report and not (path / "report.html").exists():
        _stored_page(path, stored)
    return stored
