"""Independent runs, shared out over the ranks or the cores, and remembered on disk.

Whoever is free claims the next run, so that none is idle and none has to manage the others.
A finished run is kept under a digest of its case: that is all that resuming needs.
"""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from spall_fenics import judgement
from spall_fenics.case.schema import Case
from spall_fenics.errors import OverloadError, RunError
from spall_fenics.job import BETWEEN_TASKS, Job
from spall_fenics.results.answer import Answer
from spall_fenics.results.files import read_json, write_json
from spall_fenics.results.result import Record
from spall_fenics.results.summary import Summary, answer_of, without_figures
from spall_fenics.results.unlisted import KEPT_RUN
from spall_fenics.runtime.ranks import Comm, alone, any_rank, on_root, wait_for_all
from spall_fenics.runtime.signals import stop_requested
from spall_fenics.runtime.workers import Died, Worker
from spall_fenics.structure.member import refuse_overload
from spall_fenics.studies.identity import run_digest

FORMAT = 1
MOST_RUNS = 10_000
type Tick = Callable[..., None]
type Task = Callable[[Tick], Outcome]
"""It must be picklable, and should call its argument often."""
type Keep = Callable[[Record], dict[str, Any]]


@dataclass(frozen=True)
class Outcome:
    summary: Summary
    kept: dict[str, Any] = field(default_factory=dict)
    """Whatever else the study keeps of the run."""

    @cached_property
    def answer(self) -> Answer:
        return answer_of(self.summary)

    def save(self, path: Path) -> None:
        write_json(path, {"format": FORMAT, "summary": self.summary} | self.kept)

    @classmethod
    def load(cls, path: Path) -> "Outcome | None":
        stored = read_json(path) or {}
        stored.pop("format", None)
        return cls(stored.pop("summary"), stored) if "summary" in stored else None


class Stopped(Exception):
    """A signal ended the study."""


def not_run(status: str, reason: str) -> Outcome:
    return Outcome(without_figures(judgement.not_run(status, reason)))


def guarded(work: Callable[[], Outcome]) -> Outcome:
    """One run must not stop the rest, unless the machine has let it down."""
    try:
        return work()
    except OverloadError as error:
        return not_run("overloaded", str(error))
    except RunError:
        raise
    except Exception as error:
        return not_run("failed", str(error) or type(error).__name__)


@dataclass(frozen=True)
class _Run:
    case: Case
    keep: Keep | None
    brief: bool
    allowance: bool

    def __call__(self, tick: Tick) -> Outcome:
        def work() -> Outcome:
            refuse_overload(self.case)
            job = Job(self.case, alone(), tick, replays=BETWEEN_TASKS)
            result = job.complete(allowance=self.allowance, brief=self.brief)
            return Outcome(result.summary, self.keep(result) if self.keep else {})

        return guarded(work)


@dataclass
class Pool:
    """Each rank has `jobs` processes, itself included. Close it, to end them."""

    comm: Comm
    out: Path
    progress: Callable[[int, int], None] = lambda done, total: None
    jobs: int = 1
    _workers: list[Worker] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.out = self.out.absolute()  # compiling a form changes the working folder for a while

    @property
    def width(self) -> int:
        """How many values a search tries at once. It does not depend on `jobs`, so that the answer
        does not either."""
        return max(2, self.comm.size)

    def close(self) -> None:
        BETWEEN_TASKS.clear()
        while self._workers:
            self._workers.pop().close()

    def _claim(self, key: str) -> bool:
        try:
            (self.out / "runs" / f"{key}.claim").touch(exist_ok=False)
        except FileExistsError:
            return False
        except OSError as error:
            raise RunError(f"{self.out}: cannot be written: {error.strerror}.") from None
        return True

    def _work_through(
        self, tasks: Mapping[str, Task], do: Callable[[Task], Outcome], found: dict[str, Any]
    ) -> None:
        """`found` gets each outcome, and under "" an error that ends the study."""
        try:
            for key, task in tasks.items():
                if "" in found or stop_requested() or key in found or not self._claim(key):
                    continue
                try:
                    found[key] = do(task)
                except Died as death:
                    found[key] = death
                    return
                self._keep(key, found[key])
        except RunError as error:
            found[""] = error

    def _keep(self, key: str, outcome: Outcome) -> None:
        if outcome.answer.is_finished:
            outcome.save(self.out / "runs" / f"{key}.json")

    def _run_lost_again(self, tasks: Mapping[str, Task], found: dict[str, Any]) -> None:
        """Each in a new process, since whatever ended the last one might end the study's own."""
        for key in [key for key, outcome in found.items() if isinstance(outcome, Died)]:
            del found[key]
            if "" in found or stop_requested():
                continue
            try:
                with closing(Worker("spall_fenics.runner")) as worker:
                    found[key] = worker.do_when_ready(tasks[key])
                self._keep(key, found[key])
            except Died as death:
                if not stop_requested():
                    found[""] = RunError(
                        f"A run was lost twice. {death} The machine may be short of memory. "
                        "The other runs are kept: repeat the command, with --jobs 1."
                    )
            except RunError as error:
                found[""] = error

    def _remove_claims(self) -> None:
        for claim in self.out.glob(f"runs/{KEPT_RUN}.claim"):
            claim.unlink(missing_ok=True)

    @contextmanager
    def _helped(
        self, tasks: Mapping[str, Task], found: dict[str, Any], tick: Tick
    ) -> Iterator[None]:
        """A helper joins in once it has started, so that a short study does not wait for it."""
        for gone in [worker for worker in self._workers if not worker.is_alive]:
            self._workers.remove(gone)
            gone.close()
        while len(self._workers) < min(self.jobs, len(tasks)) - 1:
            self._workers.append(Worker("spall_fenics.runner"))
        is_over = threading.Event()

        def help_with(worker: Worker) -> None:
            while not (worker.is_ready.wait(0.02) or is_over.is_set()):
                pass
            if not is_over.is_set():
                self._work_through(tasks, worker.do, found)

        threads = [
            threading.Thread(target=help_with, args=(w,), daemon=True) for w in self._workers
        ]
        for thread in threads:
            thread.start()
        try:
            yield
        except BaseException:  # such as Ctrl-C in a notebook
            found[""] = Stopped()
            self.close()
            raise
        finally:
            is_over.set()
        for worker in self._workers if stop_requested() else ():
            worker.ask_to_stop()
        for thread, worker in zip(threads, self._workers, strict=True):
            while thread.is_alive():
                thread.join(0.05)
                tick()
                if stop_requested():
                    worker.ask_to_stop()

    def carry_out(self, tasks: Mapping[str, Task]) -> dict[str, Outcome]:
        """By their digests. Every rank gets every outcome. A signal leaves some "interrupted"."""
        runs = self.out / "runs"

        def look() -> dict[str, Outcome]:
            self._remove_claims()
            return {key: kept for key in tasks if (kept := Outcome.load(runs / f"{key}.json"))}

        done, mine = on_root(self.comm, look), dict[str, Any]()
        left = {key: task for key, task in tasks.items() if key not in done}
        waiting, calls = set(left), [0]

        def tick(*_: Any) -> None:
            calls[0] += 1
            if self.comm.rank == 0 and calls[0] % 10 == 1:
                waiting.difference_update([k for k in waiting if (runs / f"{k}.json").exists()])
                self.progress(len(tasks) - len(waiting), len(tasks))

        with self._helped(left, mine, tick):
            self._work_through(left, lambda task: task(tick), mine)
        self._run_lost_again(left, mine)
        wait_for_all(self.comm, tick)
        for theirs in self.comm.allgather(mine):
            if "" in theirs:
                raise theirs[""]
            done |= theirs
        on_root(self.comm, self._remove_claims)
        if not self.stopped() and tasks:
            self.progress(len(tasks), len(tasks))
        return {key: done.get(key) or not_run("interrupted", "Not started.") for key in tasks}

    def run(
        self,
        cases: Sequence[Case],
        keep: Keep | None = None,
        brief: bool = False,
        allowance: bool = False,
    ) -> list[Outcome]:
        """A `brief` run is not followed by those that only explain it."""
        keys = on_root(self.comm, lambda: [run_digest(case, allowance) for case in cases])
        tasks = {key: _Run(c, keep, brief, allowance) for key, c in zip(keys, cases, strict=True)}
        outcomes = self.carry_out(tasks)
        return [outcomes[key] for key in keys]

    def finished(self, cases: Sequence[Case], brief: bool = True, **options: Any) -> list[Outcome]:
        """As `run`, for a study that cannot use a part. Raises Stopped."""
        outcomes = self.run(cases, brief=brief, **options)
        if self.stopped():
            raise Stopped
        return outcomes

    def stopped(self) -> bool:
        return any_rank(self.comm, stop_requested())
