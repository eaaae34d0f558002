"""The results folders: listing them, starting jobs in new ones, and packing one to download."""

import io
import re
import zipfile
from pathlib import Path

from spall_fenics.case.load import load_case
from spall_fenics.case.schema import Case
from spall_fenics.case.write import case_toml
from spall_fenics.report.stored_verdict import verdict_in
from spall_fenics.results import folder, ledger
from spall_fenics.results.answer import FINISHED
from spall_fenics.results.files import read_json, write_text
from spall_fenics.results.stored_study import MARKER
from spall_fenics.web.draft import UPLOADS, Draft
from spall_fenics.web.jobs import HOME, Job, Jobs, record_of

_MORE_COVER, _MOST_FIBRES, _BOARDS = 40.0, 4.0, (5.0, 60.0)  # mm, kg/m³ and mm
_SURE = ["--confidence", "0.9"]


def listed() -> dict[str, Path]:
    """The newest first. Every name that a page is asked for must be among these."""
    paths = [
        path
        for path in folder.RESULTS.glob("[!.]*")
        if not path.is_symlink()
        and any(
            f.exists() for f in (path / "summary.json", path / MARKER, HOME / f"{path.name}.json")
        )
    ]
    return {p.name: p for p in sorted(paths, key=lambda path: path.stat().st_mtime, reverse=True)}


def _new_name(title: str) -> str:
    return folder.new_folder(
        re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-")[:40] or "run"
    ).name


def start_case(jobs: Jobs, draft: Draft) -> str:
    jobs.check_room()
    name = _new_name(draft.case().title)
    jobs.add(Job(name, ["case", "case.toml"], draft.save(UPLOADS / f".{name}.toml")))
    return name


def start_schedule(jobs: Jobs, file: Path) -> str:
    """In the folder that it had before, so that only changed rows run again."""
    jobs.check_room()
    earlier = (name for name in listed() if record_of(name).get("source") == file.name)
    name = next(earlier, None) or _new_name(f"{file.stem}-schedule")
    if not jobs.active(name):
        jobs.add(Job(name, ["schedule", file.name], file))
    return name


def questions(case: Case) -> dict[str, list[str]]:
    """What `design` can be asked of this case, with its arguments."""
    if not (case.limits or case.required_minutes):
        return {}
    found, sure = {}, _SURE * case.has_odds

    def find(key: str, low: float, high: float) -> list[str]:
        return ["--find", key, "--between", f"{low:g},{high:g}", *sure]

    if case.reinforcement and (depth := (bars := case.reinforcement[0]).depth_mm):
        least = 10.0 + bars.diameter_mm + (case.links.diameter_mm if case.links else 0.0)
        most = min(depth + _MORE_COVER, 0.35 * case.geometry.sides_mm[0])
        found["The least cover"] = find("reinforcement.0.depth_mm", least, most)
        if bars.cover_mm:
            to_centre = depth - bars.cover_mm
            span = max(least - to_centre, 10.0), most - to_centre
            found["The least cover"] = find("reinforcement.0.cover_mm", *span)
    if case.has_odds:
        found["The least fibres"] = find("concrete.pp_fibres_kg_m3", 0.0, _MOST_FIBRES)
    if len(case.heated) == 1:
        key = f"faces.{case.heated[0]}.layers"
        board = ["--set", key + '=[{material="calcium-silicate",thickness_mm=20}]']
        board *= not case.faces[case.heated[0]].layers
        found["The least board"] = find(f"{key}.0.thickness_mm", *_BOARDS) + board
    return found


def start_design(jobs: Jobs, case: Case, arguments: list[str]) -> str:
    jobs.check_room()
    name = _new_name(f"{case.title[:30]}-design")
    write_text(source := UPLOADS / f".{name}.toml", case_toml(case))
    jobs.add(Job(name, ["design", "case.toml", *arguments], source))
    return name


def command_of(name: str) -> str:
    is_run = (folder.RESULTS / name / "case.toml").exists()
    return record_of(name).get("command") or "spall-fenics case case.toml" * is_run


def packed(path: Path) -> bytes:
    """With the file and the command that repeat it."""
    data, record = io.BytesIO(), record_of(path.name)
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(path.rglob("*")):
            is_inside = file.resolve().is_relative_to(path.resolve())
            if file.is_file() and is_inside and file.name != ledger.NAME:
                archive.write(file, str(file.relative_to(path)))
        if record and (source := UPLOADS / record["source"]).is_file():
            if record["input"] != "case.toml":
                archive.write(source, f"input/{record['input']}")
            elif "case.toml" not in archive.namelist():
                archive.writestr("case.toml", case_toml(load_case(source)))
        where = "# In the folder input\n" * (record.get("input", "case.toml") != "case.toml")
        archive.writestr("command.txt", f"{where}{command_of(path.name)}\n")
    return data.getvalue()


def status_of(jobs: Jobs, name: str) -> str:
    if job := jobs.active(name):
        return job.state
    if record_of(name).get("stopped"):
        return "stopped"
    summary = read_json(folder.RESULTS / name / "summary.json") or {}
    if summary.get("criteria") and summary["status"] in FINISHED:
        return verdict_in(summary).value
    return summary.get("status", "study")
