"""What a check or a study has found, for the terminal. A study may be new or stored."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from typer import Exit

from spall_fenics.cli import options
from spall_fenics.cli.console import say, say_pairs, say_table, say_warnings, scrolls_away
from spall_fenics.runtime import signals

if TYPE_CHECKING:  # so that --help is quick
    from spall_fenics.case.schema import Case

_MOST_ROWS = 100
_LINES_AROUND_THEM = 6  # of a check: its heading, its blank and last lines, and the next prompt


def finish(out: Path, statuses: Iterable[str]) -> NoReturn:
    code = max((options.EXIT_STATUS.get(status, 0) for status in statuses), default=0)
    say(f"\nResults: {out}")
    if code == signals.INTERRUPTED:
        say("Interrupted. Repeat the command to go on; finished runs are kept.")
    raise Exit(code)


def say_study(kind: str, found: Any) -> list[str]:
    """Returns the statuses that decide the exit."""
    from spall_fenics.physics.transport import MAP_CELSIUS
    from spall_fenics.report import study_findings as findings
    from spall_fenics.report.study_tables import fit_tables, score_table
    from spall_fenics.results.scores import score

    match kind:
        case "sweep":
            keys, lost = findings.varied_keys(found), ("failed", "overloaded")
            say(findings.sweep_finding(keys, found))
            say_table(findings.sweep_table(keys, found)[: _MOST_ROWS + 1])
            numbered = enumerate(found, 1)
            say_warnings(f"Run {n}: {r['warnings']}" for n, r in numbered if r["status"] in lost)
            return [row["status"] for row in found]
        case "schedule":
            from spall_fenics.report.schedule_page import schedule_finding, worst_first

            say(schedule_finding(found))
            columns = ("name", "verdict", "used", "allowance", "statement")
            rows = [[str(row[name]) for name in columns] for row in worst_first(found)]
            say_table([["Member", "Verdict", "Utilisation", "Can lose", "Why"], *rows])
            # A member that cannot carry its load is an answer here, not a bad input.
            return [row["status"] for row in found if row["status"] != "overloaded"]
        case "validation":
            if all(row["status"] != "interrupted" for row in found):
                say_table(score_table(score(found)))
            say_warnings(f"{r['id']}: {r['warnings']}" for r in found if r["status"] == "failed")
            return [row["status"] for row in found]
        case "transport":
            say(findings.transport_finding(MAP_CELSIUS, found))
            return []
        case "paper":
            from spall_fenics.report import paper_findings

            say(paper_findings.paper_finding(found))
            say_table(paper_findings.paper_table(found))
            say_warnings(paper_findings.paper_warnings(found))
            return [run.status for run in found]
        case "mend":
            say(f"{found['statement']} {found['next']}".strip())
            return []
        case "risk":
            say(findings.risk_finding(found))
            say_pairs(findings.risk_rows(found))
            has_failed = any(member["status"] == "failed" for member in found["members"])
        case "design":
            say(findings.design_finding(found))
            say_table(findings.design_table(found))
            has_failed = any(run["status"] == "failed" for run in found["runs"])
        case _:
            for _, rows in fit_tables(found):
                say_table(rows)
                say()
            has_failed = not found["converged"]
    say_warnings(found["warnings"])
    return ["failed"] if has_failed else []


def say_case(case: "Case") -> None:
    """The code's answer and the warnings come first, and then every value that a run will use."""
    from spall_fenics.case.cautions import input_warnings
    from spall_fenics.report.code_answer import code_answer
    from spall_fenics.report.inputs import entries
    from spall_fenics.report.solid_notes import size_in_words

    findings = [*code_answer(case), *size_in_words(case)]
    findings += [("Warning", warning) for warning in input_warnings(case)]
    values = [(key, f"{value}  ({how})" if how else value) for key, value, how in entries(case)]
    if findings:
        say_pairs(findings)
        say()
    say("The values that a run will use:")
    say_table(values)
    say()
    if findings and scrolls_away(len(findings) + len(values) + _LINES_AROUND_THEM):
        say("As at the top:")
        say_pairs(findings)


def check_schedule(path: Path, sheet: str | None) -> int:
    """Say what each row will use, and the code's answer. Returns the exit status."""
    from spall_fenics.report.preview import preview
    from spall_fenics.sheets.schedule import read_schedule

    entries, notes = read_schedule(path, sheet)
    for entry in entries:
        say(f"{entry.name} (row {entry.line})")
        say_pairs([("Error", entry.case)] if isinstance(entry.case, str) else preview(entry.case))
    say_warnings(notes)
    bad = sum(isinstance(entry.case, str) for entry in entries)
    say(f"{bad} of its {len(entries)} rows cannot be run." if bad else "The schedule is valid.")
    return options.EXIT_STATUS["invalid"] if bad else 0
