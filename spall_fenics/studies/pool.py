"""Independent runs, shared out over the ranks and remembered on disk.

Each rank claims the next run that is free, so that none is idle and none has to manage the
others. A finished run is kept under a digest of its case: that is all that resuming needs.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spall_fenics.case.load import case_data
from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError, OverloadError, RunError
from spall_fenics.readers.text import read_text
from spall_fenics.results import folder
from spall_fenics.results.files import write_json
from spall_fenics.results.result import FINISHED, Record
from spall_fenics.runner import Job
from spall_fenics.runtime.ranks import Comm, alone, any_rank, on_root, wait_for_all
from spall_fenics.runtime.signals import stop_requested
from spall_fenics.structure.member import refuse_overload
from spall_fenics.version import VERSION

FORMAT = 1
MOST_RUNS = 10_000
_MADE_BY_A_STUDY = (
    "study.json", "runs/*.json", "report.html", "sweep.csv", "sweep.png", "calibrated.toml",
    "calibration.json", "calibration.png", "validation.csv", "scores.json", "validation.png",
    "risk.json", "risk.csv", "risk.png", "design.json", "design.png", "designed.toml",
    "transport.csv", "transport.png",
)  # fmt: skip
type Outcome = dict[str, Any]
"""A run's "summary", and whatever else the study keeps of it."""


class Stopped(Exception):
    """A signal ended the study."""


def digest(case: Case, *others: Any) -> str:
    plugin = read_text(Path(case.physics)) if case.is_plugin else ""
    text = json.dumps([VERSION, case_data(case), plugin, others], sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def not_run(status: str, reason: str) -> Outcome:
    return {"summary": {"status": status, "warnings": [reason]}}


def _kept(path: Path) -> Outcome | None:
    with suppress(OSError, ValueError):
        return json.loads(path.read_text(encoding="utf-8"))
    return None


@dataclass(frozen=True)
class Pool:
    comm: Comm
    out: Path
    progress: Callable[[int, int], None] = lambda done, total: None

    def _claim(self, key: str) -> bool:
        try:
            (self.out / "runs" / f"{key}.claim").touch(exist_ok=False)
        except FileExistsError:
            return False
        except OSError as error:
            raise RunError(f"{self.out}: cannot be written: {error.strerror}.") from None
        return True

    def _one(
        self, case: Case, keep: Callable[[Record], Outcome], tick: Any, brief: bool, allowance: bool
    ) -> Outcome:
        try:
            refuse_overload(case)
            job = Job(case, alone(), tick)
            is_burnt_out = bool(case.criteria and case.criteria.burnout)
            result = job.simulate(brief=brief and not is_burnt_out).result
            job.add_to(result.summary, allowance, explain=not brief)
        except OverloadError as error:
            return {"summary": not_run("overloaded", str(error))["summary"] | {"passed": False}}
        except RunError:
            raise
        except Exception as error:  # one run must not stop the rest
            return not_run("failed", str(error) or type(error).__name__)
        return {"format": FORMAT, "summary": result.summary} | keep(result)

    def run(
        self,
        cases: Sequence[Case],
        keep: Callable[[Record], Outcome] = lambda result: {},
        brief: bool = False,
        allowance: bool = False,
    ) -> list[Outcome]:
        """Every rank gets every outcome. After a signal, those not done are "interrupted".

        A `brief` run is not followed by those that only explain it.
        """
        runs = self.out / "runs"

        def look() -> tuple[list[str], dict[str, Outcome]]:
            folder.remove(self.out, ["runs/*.claim"])
            keys = [digest(case, *["allowance"] * allowance) for case in cases]
            return keys, {key: kept for key in keys if (kept := _kept(runs / f"{key}.json"))}

        keys, done = on_root(self.comm, look)
        mine: dict[str, Outcome] = {}
        waiting, problem, calls = set(keys) - set(done), None, [0]

        def tick(*_: Any) -> None:
            calls[0] += 1
            if self.comm.rank == 0 and calls[0] % 20 == 1:
                waiting.difference_update([k for k in waiting if (runs / f"{k}.json").exists()])
                self.progress(sum(key not in waiting for key in keys), len(keys))

        try:
            for key, case in zip(keys, cases, strict=True):
                if key not in done and not stop_requested() and self._claim(key):
                    mine[key] = self._one(case, keep, tick, brief, allowance)
                    if mine[key]["summary"]["status"] in FINISHED:
                        write_json(runs / f"{key}.json", mine[key])
        except RunError as error:
            problem = error
        wait_for_all(self.comm, tick)
        for theirs, their_problem in self.comm.allgather((mine, problem)):
            if their_problem:
                raise their_problem
            done |= theirs
        on_root(self.comm, lambda: folder.remove(self.out, ["runs/*.claim"]))
        if not self.stopped() and keys:
            self.progress(len(keys), len(keys))
        return [done.get(key) or not_run("interrupted", "Not started.") for key in keys]

    def finished(self, cases: Sequence[Case], **options: Any) -> list[Outcome]:
        """As `run`, for a study that cannot use a part. Raises Stopped."""
        outcomes = self.run(cases, brief=True, **options)
        if self.stopped():
            raise Stopped
        return outcomes

    def stopped(self) -> bool:
        return any_rank(self.comm, stop_requested())


def _unfinished(name: str, identity: dict[str, Any]) -> Path | None:
    for marker in sorted(folder.RESULTS.glob("*/study.json")):
        if marker.parent.name.startswith(name) and _kept(marker) == identity | {"finished": False}:
            return marker.parent
    return None


@contextmanager
def study_folder(
    comm: Comm, out: Path | None, name: str, study: str, overwrite: bool = False
) -> Iterator[Path]:
    """A folder for the study with this digest. One that holds the same study is taken up again."""
    identity = {"format": FORMAT, "study": study}
    with ExitStack() as held:

        def open_folder() -> Path:
            path = out or _unfinished(name, identity) or folder.new_folder(name)
            held.callback(os.close, folder.lock(path))
            if overwrite:
                folder.remove(path, _MADE_BY_A_STUDY)
            elif folder.contents(path) and (_kept(path / "study.json") or {}).get("study") != study:
                raise InputError(
                    f"{path}: holds something other than this study, or the runs of another "
                    "release. Repeat its command to resume it, add --overwrite, or choose "
                    "another --out."
                )
            write_json(path / "study.json", identity | {"finished": False})
            (path / "runs").mkdir(exist_ok=True)
            return path

        yield (path := on_root(comm, open_folder))
        if not any_rank(comm, stop_requested()):
            on_root(comm, lambda: write_json(path / "study.json", identity | {"finished": True}))
