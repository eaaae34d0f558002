"""A schedule of members: each is an ordinary run, in a folder of its own."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spall_fenics.case.schema import Case
from spall_fenics.case.write import case_toml
from spall_fenics.errors import InputError, OverloadError
from spall_fenics.job import BETWEEN_TASKS
from spall_fenics.report.headline import verdict
from spall_fenics.results import folder
from spall_fenics.results.files import read_json, replacing, write_csv, write_json
from spall_fenics.results.result import Record
from spall_fenics.results.stored_study import MARKER, SCHEDULE, load_study
from spall_fenics.results.unlisted import LAST_ROWS
from spall_fenics.results.workbook import workbook
from spall_fenics.runner import How, carry_out
from spall_fenics.runtime.ranks import alone, on_root
from spall_fenics.sheets.schedule import Entry, read_schedule
from spall_fenics.structure.member import refuse_overload
from spall_fenics.studies.identity import Digest, run_digest
from spall_fenics.studies.pool import Outcome, Pool, Tick, guarded, not_run
from spall_fenics.studies.sweep import figures_of, header_of
from spall_fenics.version import VERSION

_FIRST = (
    "name",
    "verdict",
    "status",
    "passed",
    "utilisation",
    "spalling_allowance_mm",
    "pass_probability",
)
_WRITTEN = ("schedule.csv", "schedule.xlsx")
_PAGES = ("report.html", "calculations.html")
_DEVICES = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")  # names that Windows keeps for itself


def _folder_of(name: str, names: list[str]) -> str:
    """A name that any file system takes, and tells from the others."""
    safe = re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:60]
    if (
        safe != name
        or _DEVICES.fullmatch(safe)
        or sum(other.casefold() == name.casefold() for other in names) > 1
    ):
        safe += "-" + hashlib.sha256(name.encode("utf-8", "replace")).hexdigest()[:6]
    return f"{folder.MEMBERS}/{safe}"


def _by_the_tables(result: Record) -> str:
    """A schedule's reader may never open the calculation, which has this in full."""
    tables, required = result.answer.tables, result.case.required_minutes.get("R", 0.0)
    if not tables or tables.class_ is None or tables.class_ >= required:
        return ""
    reached = f"only R {tables.class_:g}" if tables.class_ else "no rating"
    return f" The code's simplified method gives it {reached}."


def _is_overloaded(case: Case) -> bool:
    try:
        refuse_overload(case)
    except OverloadError:
        return True
    return False


@dataclass(frozen=True)
class _Member:
    case: Case
    path: Path
    report: bool

    def is_there(self) -> bool:
        """Whether its folder still holds this very case's results."""
        wanted = ["case.toml", "summary.json"]
        if self.report:
            wanted.append("report.html")
        if not all((self.path / name).is_file() for name in wanted):
            return False
        return (self.path / "case.toml").read_text("utf-8", "replace") == case_toml(self.case)

    def __call__(self, tick: Tick) -> Outcome:
        def work() -> Outcome:
            how = How(overwrite=True, report=self.report)
            result = carry_out(self.case, self.path, how, alone(), tick, replays=BETWEEN_TASKS)
            return Outcome(result.summary, {"statement": verdict(result) + _by_the_tables(result)})

        return guarded(work)


@dataclass(frozen=True)
class Schedule:
    title: str
    entries: list[Entry]
    notes: list[str]
    report: bool
    source: Path

    @classmethod
    def plan(cls, path: Path, sheet: str | None, report: bool) -> "Schedule":
        entries, notes = read_schedule(path, sheet)
        return cls(path.stem, entries, notes, report, path)

    @property
    def name(self) -> str:
        return f"{self.title}-schedule"

    def identity(self, digest: Digest) -> str:
        return SCHEDULE

    def usual_folder(self) -> Path:
        """The one that it was last run in."""
        for path in sorted(folder.RESULTS.glob("*"), reverse=True):
            is_named = re.fullmatch(rf"{re.escape(self.name)}(-\d+)?", path.name)
            marker = read_json(path / MARKER) or {}
            if is_named and (marker.get("study"), marker.get("release")) == (SCHEDULE, VERSION):
                return path
        return folder.new_folder(self.name)

    def refuse_to_replace_sheet(self, out: Path) -> None:
        if self.source.resolve() in [(out / name).resolve() for name in _WRITTEN]:
            raise InputError(f"{self.source}: the results would replace it. Choose another --out.")

    def is_stored_in(self, out: Path) -> bool:
        """Whether an earlier release ran these very rows here."""
        try:
            rows = load_study(out).found
        except InputError:
            return False
        if [row.get("name") for row in rows] != [entry.name for entry in self.entries]:
            return False
        for row, entry in zip(rows, self.entries, strict=True):
            if isinstance(entry.case, str):
                is_same = row["status"] == "invalid"
            elif row["folder"]:
                is_same = folder.holds_run_of(out / row["folder"], entry.case)
            else:
                is_same = row["status"] == "overloaded" and _is_overloaded(entry.case)
            if not is_same:
                return False
        return True

    def _remove_what_is_outdated(self, out: Path, members: dict[str, _Member]) -> None:
        """First, so that no result outlives its row even if the study is killed."""
        current = {
            key: member.path
            for key, member in members.items()
            if member.is_there() and (out / "runs" / f"{key}.json").is_file()
        }
        folder.remove_members(out, keep=set(current.values()))
        keep = [MARKER, LAST_ROWS, *folder.INPUTS, *(f"runs/{key}.json" for key in current)]
        rows = [
            [e.name, e.sheet, e.line, e.case if isinstance(e.case, str) else ""]
            for e in self.entries
        ]
        listed = {"format": 1, "rows": rows, "runs": list(members), "notes": self.notes}
        if read_json(out / LAST_ROWS) == listed:
            keep += [*_WRITTEN, *_PAGES]
        folder.clear(out, keep)
        (out / "runs").mkdir(exist_ok=True)
        write_json(out / LAST_ROWS, listed)

    def run(self, pool: Pool) -> list[dict[str, Any]]:
        """A row for each member, in the schedule's order."""
        names = [entry.name for entry in self.entries if isinstance(entry.case, Case)]
        keys, members = {}, {}
        for entry in self.entries:
            if isinstance(entry.case, Case):
                path = pool.out / _folder_of(entry.name, names)
                keys[entry.sheet, entry.line] = key = run_digest(entry.case, path.name)
                members[key] = _Member(entry.case, path, self.report)
        on_root(pool.comm, lambda: self._remove_what_is_outdated(pool.out, members))
        # Sections first, so that no core is left with a long run at the end.
        outcomes = pool.carry_out(dict(sorted(members.items(), key=lambda m: m[1].case.is_wall)))
        rows = []
        for entry in self.entries:
            is_bad = isinstance(entry.case, str)
            outcome = (
                not_run("invalid", str(entry.case))
                if is_bad
                else outcomes[keys[entry.sheet, entry.line]]
            )
            row: dict[str, Any] = dict.fromkeys(_FIRST) | {"name": entry.name, "row": entry.line}
            if entry.sheet:
                row["sheet"] = entry.sheet
            if outcome.answer.status == "overloaded":  # its message names a case, not a row
                reason = outcome.answer.warnings[0].split(": ", 1)[-1]
                outcome = not_run("overloaded", f"Row {entry.line}: {reason}")
            row["folder"] = _folder_of(entry.name, names) if outcome.kept else None
            rows.append(row | figures_of(outcome.summary) | outcome.kept)
        return rows

    def write(self, out: Path, rows: list[dict[str, Any]], report: bool) -> None:
        header = header_of(rows)
        cells = [[row.get(key) for key in header] for row in rows]
        is_plain = all(row["name"].isascii() for row in rows)
        write_csv(out / "schedule.csv", header, cells, for_excel=not is_plain)
        with replacing(out / "schedule.xlsx") as file:
            file.write(workbook([header, *cells]))
        if report:
            from spall_fenics.report.schedule_page import schedule_page

            schedule_page(out, self.title, rows, self.notes)
