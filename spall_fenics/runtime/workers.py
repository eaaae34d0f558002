"""Worker processes, so that a command without mpirun uses every core.

They are started afresh, not forked: MPI is not safe across a fork, and `multiprocessing` would run
the user's script again. A task is pickled to a worker's input, and its outcome comes back.
"""

import atexit
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from importlib import import_module
from math import ceil
from pathlib import Path
from typing import Any

from spall_fenics.errors import RunError
from spall_fenics.runtime import signals
from spall_fenics.runtime.ranks import is_alone

_OF_MPI = ("PMI_", "PMIX_", "OMPI_COMM", "OMPI_MCA_orte", "HYDRA_", "HYDI_", "MPI_LOCAL")
"""Variables with which a worker would take itself for a rank of this job."""
FEW_COLLECTIONS = 200_000
"""Objects between searches for garbage, which would otherwise cost a tenth of a wall's run."""
_GLANCE = 0.05  # s
_START = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve(sys.argv[1])"


def usable_cores() -> int:
    """Those that this process may run on, within its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores or 1, ceil(quota / period))
    return cores or 1


def own_environment() -> dict[str, str]:
    """For a process that is no rank of ours, and that finds this very package."""
    env = {name: value for name, value in os.environ.items() if not name.startswith(_OF_MPI)}
    paths = [str(Path(__file__).parents[2]), env.get("PYTHONPATH")]
    env["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return env | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Died(Exception):
    """A worker has gone, as when it ran out of memory, or was stopped from outside."""


class Worker:
    def __init__(self, module: str) -> None:
        """It loads this module while it waits for its first task."""
        paths = [str(Path(__file__).parents[2]), *map(os.path.abspath, sys.path)]
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, module, *paths],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=own_environment(),
            process_group=0,  # Ctrl-C is the study's to pass on
        )
        self._folder = os.getcwd()  # now, since compiling a form changes it for a while
        self.is_ready, self._one_at_a_time = threading.Event(), threading.Lock()
        threading.Thread(target=self._hear_that_it_is_ready, daemon=True).start()

    def _receive(self) -> Any:
        try:
            return pickle.load(self._process.stdout)  # type: ignore[arg-type]
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            raise Died(f"Its process ended with status {self._process.wait()}.") from None

    def _hear_that_it_is_ready(self) -> None:
        with suppress(Died):
            self._receive()
            self.is_ready.set()

    def do(self, task: Callable[[Any], Any]) -> Any:
        """Raises Died, or the task's RunError."""
        with self._one_at_a_time:
            with suppress(OSError, ValueError):
                pickle.dump((self._folder, task), self._process.stdin)  # type: ignore[arg-type]
                self._process.stdin.flush()  # type: ignore[union-attr]
            outcome, was_told_to_stop = self._receive()
        if was_told_to_stop and not signals.stop_requested():
            self.close()  # it would cut every later run short
            raise Died("Its process was told to stop.")
        if isinstance(outcome, RunError):
            raise outcome
        return outcome

    def wait_until_ready(self) -> bool:
        """False if it has died instead."""
        while self.is_alive and not self.is_ready.wait(_GLANCE):
            pass
        return self.is_alive

    def do_when_ready(self, task: Callable[[Any], Any]) -> Any:
        """As `do`, for the study's own thread, which must pass a signal on."""
        with ThreadPoolExecutor(1) as thread:
            self.wait_until_ready()
            work = thread.submit(self.do, task)
            while wait([work], _GLANCE).not_done:
                if signals.stop_requested():
                    self.ask_to_stop()
            return work.result()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def ask_to_stop(self) -> None:
        self._process.send_signal(signal.SIGTERM)

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe.close()  # type: ignore[union-attr]


def second_core() -> Worker | None:
    """A worker for one case, if this process is alone and another core may be used. It starts
    before anything is known of the case, since it takes as long to load as this process does."""
    if usable_cores() < 2 or not is_alone():
        return None
    worker = Worker("spall_fenics.job")
    atexit.register(worker.close)
    return worker


def serve(module: str) -> None:
    """In a worker. It ends with its command, also if that was killed."""
    answers, parent = os.fdopen(os.dup(1), "wb"), os.getppid()
    os.dup2(2, 1)  # what a library prints must not reach the pipe
    signals.listen()
    gc.disable()  # what is being loaded lives to the end
    import_module(module)
    gc.freeze()
    gc.set_threshold(FEW_COLLECTIONS)
    gc.enable()

    def tick(*_: Any) -> None:
        if os.getppid() != parent:
            os._exit(1)

    outcome = None
    with suppress(EOFError, BrokenPipeError):
        while True:
            pickle.dump((outcome, signals.stop_requested()), answers)
            answers.flush()
            folder, task = pickle.load(sys.stdin.buffer)
            os.chdir(folder)
            try:
                outcome = task(tick)
            except RunError as error:
                outcome = error
    os._exit(0)
