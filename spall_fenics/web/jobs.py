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
from spall_fenics.runtime import signals
from spall_fenics.runtime.progress import MARK, PROGRESS_VARIABLE
from spall_fenics.runtime.workers import own_environment
from spall_fenics.web.uploads import HOME

MOST_WAITING = 2000
"""As many as a schedule may have members."""
_GRACE = 10.0  # s in which a cancelled job may save itself
SERVER_STOPPED = "The program was stopped before this was finished."
CANCELLED, NEVER_BEGUN = "You cancelled it.", "You cancelled it before it began."
_STOPPED_FROM_OUTSIDE = "Its process was stopped from outside this page."
_KILLED = "Its process was ended from outside this page, or the machine ran out of memory."
_CRASHED = (
    "It ended unexpectedly. That is a fault of the program: please report it, with the download."
)


@dataclass
class Job:
    name: str
    """Of its results folder."""
    command: list[str]
    """Its arguments, with the name that its input has in a download."""
    source: Path
    """That input, among the uploads."""
    owner: tuple[str, str] | None = None
    """The project and the member that it is of."""
    state: str = "waiting"
    """Then "running", and "ended"."""
    share: float = 0.0
    words: str = "Waiting for its turn"
    known: str = ""
    """What it has found so far."""
    said: list[str] = field(default_factory=list)
    stopped: str = ""
    """Why we have stopped it, if we have."""
    process: subprocess.Popen[str] | None = None

    def record(self, stopped: str) -> None:
        """Beside its folder, which stays an ordinary one."""
        line = shlex.join(["spall-fenics", *self.command])
        found = {"format": 1, "command": line, "input": self.command[1], "source": self.source.name}
        found |= {"said": self.said, "stopped": stopped, "owner": self.owner}
        write_json(HOME / f"{self.name}.json", found)

    def start(self) -> None:
        kind, _, *options = self.command
        arguments = [kind, str(self.source), *options, "--out", str(folder.RESULTS / self.name)]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "spall_fenics", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=own_environment() | {PROGRESS_VARIABLE: "1", "PYTHONIOENCODING": "utf-8"},
            encoding="utf-8",
            errors="replace",
            start_new_session=True,  # a Ctrl-C is the server's to pass on
        )
        self.state, self.words = "running", "Starting"

    def _hear(self, line: str) -> None:
        if not line.startswith(MARK):
            self.said.append(line.rstrip())
            return
        with suppress(ValueError, TypeError):
            told = json.loads(line.removeprefix(MARK))
            if isinstance(told, str):
                self.known = told
            else:
                self.share, self.words = max(self.share, told[0]), told[1]

    def _why_it_ended(self, status: int) -> str:
        """Empty if it came to an answer."""
        errors = [line.removeprefix("Error: ") for line in self.said if line.startswith("Error:")]
        if not status or self.stopped:
            return self.stopped if status else ""
        if status == signals.INTERRUPTED:
            return _STOPPED_FROM_OUTSIDE
        return _KILLED if status < 0 else " ".join(errors[:3]) or _CRASHED

    def follow(self) -> None:
        """Until its process has ended."""
        assert self.process and self.process.stdout
        with self.process as process:
            for line in process.stdout or ():
                self._hear(line)
        self.record(self._why_it_ended(process.returncode))


class Jobs:
    def __init__(self) -> None:
        self.by_name: dict[str, Job] = {}
        self._queue: queue.Queue[Job] = queue.Queue()
        self._lock = threading.Lock()
        threading.Thread(target=self._work, daemon=True).start()

    def _work(self) -> None:
        while True:
            job = self._queue.get()
            try:
                with self._lock:
                    if job.state != "waiting":
                        continue
                    job.start()
                job.follow()
            except (OSError, RuntimeError) as error:  # such as a full disk
                with suppress(OSError, RuntimeError):
                    job.record(str(error))
            finally:
                job.state = "ended"

    def active(self, name: str) -> Job | None:
        job = self.by_name.get(name)
        return job if job and job.state != "ended" else None

    def check_room(self) -> None:
        if sum(job.state == "waiting" for job in [*self.by_name.values()]) >= MOST_WAITING:
            raise InputError(f"{MOST_WAITING} jobs are waiting already. Wait, or cancel some.")

    def add(self, job: Job) -> None:
        job.record(SERVER_STOPPED)
        self.by_name[job.name] = job
        self._queue.put(job)

    def stop(self, name: str, why: str = CANCELLED) -> None:
        with self._lock:
            if not (job := self.active(name)) or job.stopped:
                return
            job.stopped = NEVER_BEGUN if why == CANCELLED and not job.process else why
            job.record(job.stopped)
            if not job.process:
                job.state = "ended"
                return
            job.process.terminate()
        timer = threading.Timer(_GRACE, job.process.kill)
        timer.daemon = True
        timer.start()

    def close(self) -> None:
        for name in [*self.by_name][::-1]:  # so that none starts as another ends
            self.stop(name, SERVER_STOPPED)


def record_of(name: str) -> dict[str, Any]:
    """Empty for a run that was made in a terminal."""
    return read_json(HOME / f"{name}.json") or {}
