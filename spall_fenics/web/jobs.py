"""Jobs: commands of this program, each in a process of its own, one after another."""

import json
import queue
import shlex
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from spall_fenics.errors import InputError
from spall_fenics.results import folder
from spall_fenics.results.files import read_json, write_json
from spall_fenics.runtime.progress import MARK, PROGRESS_VARIABLE
from spall_fenics.studies.workers import own_environment

HOME = folder.RESULTS / ".browser"
MOST_WAITING = 5
_GRACE = 10.0  # s in which a cancelled job may save itself


@dataclass
class Job:
    name: str
    """Of its results folder."""
    command: list[str]
    """Its arguments, with the name that its input has in a download."""
    source: Path
    """That input, among the uploads."""
    state: str = "waiting"
    """Then "running", and "ended"."""
    share: float = 0.0
    words: str = "Waiting for its turn"
    said: list[str] = field(default_factory=list)
    is_cancelled: bool = False
    process: subprocess.Popen[str] | None = None

    def cancel(self) -> None:
        self.is_cancelled = True
        if self.process:
            self.process.terminate()
            timer = threading.Timer(_GRACE, self.process.kill)
            timer.daemon = True
            timer.start()

    def record(self, stopped: str) -> None:
        """Beside its folder, which stays an ordinary one."""
        line = shlex.join(["spall-fenics", *self.command])
        found = {"format": 1, "command": line, "input": self.command[1], "source": self.source.name}
        write_json(HOME / f"{self.name}.json", found | {"said": self.said, "stopped": stopped})

    def _follow(self) -> int:
        kind, _, *options = self.command
        arguments = [kind, str(self.source), *options, "--out", str(folder.RESULTS / self.name)]
        self.state, self.words = "running", "Starting"
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "spall_fenics", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=own_environment() | {PROGRESS_VARIABLE: "1", "PYTHONIOENCODING": "utf-8"},
            encoding="utf-8",
            errors="replace",
        )
        if self.is_cancelled:
            self.cancel()
        for line in self.process.stdout or ():
            if not line.startswith(MARK):
                self.said.append(line.rstrip())
                continue
            with suppress(ValueError, TypeError):
                self.share, self.words = json.loads(line.removeprefix(MARK))
        return self.process.wait()

    def carry_out(self) -> None:
        try:
            status = 0 if self.is_cancelled else self._follow()
            errors = [line.removeprefix("Error: ") for line in self.said if line[:6] == "Error:"]
            stopped = " ".join(errors[:3]) if status else ""
            if self.is_cancelled:
                stopped = "You cancelled it."
            elif status < 0 or (status and not errors and not self._has_report()):
                why = "it was killed, or out of memory" if status < 0 else "see its messages"
                stopped = f"Its process ended unexpectedly, with status {status}: {why}."
            self.record(stopped)
        except (OSError, RuntimeError) as error:  # such as a full disk
            self.said.append(f"Error: {error}")
        finally:
            self.state = "ended"

    def _has_report(self) -> bool:
        return (folder.RESULTS / self.name / "report.html").exists()


class Jobs:
    def __init__(self) -> None:
        self.by_name: dict[str, Job] = {}
        self._queue: queue.Queue[Job] = queue.Queue()
        threading.Thread(target=self._work, daemon=True).start()

    def _work(self) -> None:
        while True:
            self._queue.get().carry_out()

    def active(self, name: str) -> Job | None:
        job = self.by_name.get(name)
        is_dropped = job and job.is_cancelled and job.state == "waiting"
        return job if job and job.state != "ended" and not is_dropped else None

    def check_room(self) -> None:
        if sum(bool(self.active(name)) for name in self.by_name) > MOST_WAITING:
            raise InputError(f"{MOST_WAITING} jobs are waiting already. Wait, or cancel one.")

    def add(self, job: Job) -> None:
        job.record("It was not finished when the server stopped. Its command repeats it.")
        self.by_name[job.name] = job
        self._queue.put(job)

    def close(self) -> None:
        for job in self.by_name.values():
            if job.state != "ended":
                job.is_cancelled = True
                if job.process:
                    job.process.terminate()


def record_of(name: str) -> dict[str, Any]:
    """Empty for a run that was made in a terminal."""
    return read_json(HOME / f"{name}.json") or {}
