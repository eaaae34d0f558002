"""The results folders: starting jobs in new ones, what became of each, and packing one."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from spall_fenics.case.load import load_case
from spall_fenics.case.write import case_toml
from spall_fenics.report.stored_verdict import verdict_in
from spall_fenics.results import folder, ledger
from spall_fenics.results.answer import FINISHED
from spall_fenics.results.files import read_json, write_text
from spall_fenics.results.stored_study import MARKER
from spall_fenics.web.jobs import Job, Jobs, record_of
from spall_fenics.web.members import Asked, Member
from spall_fenics.web.projects import Gone, Project
from spall_fenics.web.uploads import HOME, UPLOADS, as_a_file
from spall_fenics.web.wording import in_words

_TONES = {"pass": "good", "at risk": "doubt", "undecided": "doubt", "fail": "bad", "stopped": "bad"}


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


def folder_of(name: str) -> Path:
    if not (path := listed().get(name)):
        raise Gone("There is no such run.")
    return path


@dataclass(frozen=True)
class Outcome:
    """What has become of a job, by what its folder holds now."""

    name: str
    job: Job | None = None
    """While it waits or runs."""
    stopped: str = ""
    """Why there is no answer."""
    found: dict[str, Any] = field(default_factory=dict)
    """The summary of a finished run, or the answer of a search."""

    @property
    def word(self) -> str:
        if self.job:
            return self.job.state
        if self.stopped:
            return "stopped"
        return verdict_in(self.found).value if self.found.get("criteria") else "finished"

    @property
    def tone(self) -> str:
        return _TONES.get(self.word, "")


def outcome_of(jobs: Jobs, name: str) -> Outcome:
    """A run that was finished in a terminal has its answer, whatever had stopped it here."""
    if job := jobs.active(name):
        return Outcome(name, job)
    path, said = folder.RESULTS / name, record_of(name).get("stopped", "")
    summary = read_json(path / "summary.json") or {}
    if summary.get("status") in FINISHED:
        return Outcome(name, found=summary)
    if found := read_json(path / "mend.json"):
        return Outcome(name, found=found)
    if summary.get("status") == "failed":
        said = summary["warnings"][0]
    elif not said and (path / MARKER).exists():
        return Outcome(name)
    elif not said:
        said = "It was interrupted." if summary else "Its results are no longer in their folder."
    return Outcome(name, stopped=in_words(re.sub(r"^\S+\.toml(, line \d+)?: ", "", said)))


def _new_name(title: str) -> str:
    """No earlier job has had it, even if that one's folder was removed."""
    stem = re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-")[:40] or "run"
    while (HOME / f"{(path := folder.new_folder(stem)).name}.json").exists():
        pass
    return path.name


def start(jobs: Jobs, project: Project, member: Member, remedy: str = "") -> None:
    """Its run, or a search for what would mend it, unless that is under way or done."""
    if not member.digest or member.is_overloaded:
        return
    if (last := member.latest(remedy)) and not outcome_of(jobs, last.name).stopped:
        return
    jobs.check_room()
    stop_outdated(jobs, member)
    name = _new_name(f"{member.mark[:30]} {remedy}")
    write_text(source := UPLOADS / f".{name}.toml", as_a_file(member.with_details(project.details)))
    command = ["mend", "case.toml", "--by", remedy] if remedy else ["case", "case.toml"]
    member.asked.append(Asked(name, member.digest, remedy))
    jobs.add(Job(name, command, source, (project.id, member.id)))


def stop_outdated(jobs: Jobs, member: Member) -> None:
    for asked in (asked for asked in member.asked if asked.digest != member.digest):
        jobs.stop(asked.name, "The member was changed, and run again.")


def command_of(name: str) -> str:
    is_run = (folder.RESULTS / name / "case.toml").exists()
    usual = "spall-fenics case case.toml" if is_run else ""
    return record_of(name).get("command") or usual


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
        has_its_own_input = record.get("input", "case.toml") != "case.toml"
        where = "# In the folder input\n" if has_its_own_input else ""
        archive.writestr("command.txt", f"{where}{command_of(path.name)}\n")
        if record.get("stopped"):
            archive.writestr("messages.txt", "\n".join(record["said"]))
    return data.getvalue()
