"""A run whose process is lost is run again, and is never taken for a result."""

import os
import signal
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pytest

from spall_fenics import RunError
from spall_fenics.runtime.ranks import alone
from spall_fenics.studies.pool import Outcome, Pool, not_run

FINISHED = not_run("overloaded", "A result.").summary


@dataclass(frozen=True)
class Task:
    """In a worker it sends itself a signal, the first `times` times. The study's own process waits
    for that, with its working folder changed as it is while a form compiles."""

    study: int
    folder: Path
    number: int | None
    times: int = 1

    def __call__(self, tick):
        deadline = time.monotonic() + 100
        if os.getpid() == self.study:
            os.chdir(self.folder / "elsewhere")
            while not list(self.folder.glob("worked*")) and time.monotonic() < deadline:
                time.sleep(0.02)
            time.sleep(0.2)
            os.chdir(self.folder)
            return Outcome(FINISHED)
        before = len(list(self.folder.glob("worked*")))
        (self.folder / f"worked{before}").touch()
        if self.number and before < self.times:
            os.kill(os.getpid(), self.number)
            return not_run("interrupted", "Cut short.")
        return Outcome(FINISHED, {"folder": os.getcwd()})


def carry_out(pool, first, number, times=1):
    task = Task(os.getpid(), Path.cwd(), number, times)
    return list(pool.carry_out({f"{key:024x}": task for key in range(first, first + 3)}).values())


@pytest.fixture
def pool(in_scratch_folder):
    Path("out/runs").mkdir(parents=True)
    Path("elsewhere").mkdir()
    with closing(Pool(alone(), Path("out"), jobs=2)) as pool:
        yield pool


@pytest.mark.parametrize("number", [None, signal.SIGKILL, signal.SIGTERM])
def test_every_run_ends_whatever_happens_to_a_worker(pool, number):
    outcomes = carry_out(pool, 0, number)
    for mark in Path().glob("worked*"):
        mark.unlink()
    outcomes += carry_out(pool, 3, None)
    assert [outcome.answer.status for outcome in outcomes] == ["overloaded"] * 6
    assert list(Path().glob("worked*"))  # a worker has taken the lost one's place
    assert {outcome.kept["folder"] for outcome in outcomes if outcome.kept} == {os.getcwd()}


def test_a_run_that_is_lost_twice_ends_the_study_without_an_answer(pool):
    with pytest.raises(RunError, match="lost twice"):
        carry_out(pool, 0, signal.SIGKILL, times=2)
