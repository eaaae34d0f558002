"""The brief runs that follow a case's own. Each is made once, here or on a second core.

They do not depend on the case's own run. So a worker can go through them while that is still under
way, by the same search. Whichever of the two first comes to a run makes it, and the other waits.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from spall_fenics.case.schema import Case
from spall_fenics.case.write import case_toml
from spall_fenics.errors import InputError, RunError
from spall_fenics.further_runs import CutShort, FurtherRuns
from spall_fenics.results.answer import Answer
from spall_fenics.runtime.signals import stop_requested
from spall_fenics.runtime.workers import Died, Worker

type Run = Callable[[Case, str, bool], Answer]
"""Of a case, under a stage's name, and whether it is a trial."""
_GLANCE = 0.05  # s


@dataclass(frozen=True)
class _Task:
    make: Callable[[Case, bool, Any], Answer]
    case: Case
    is_trial: bool

    def __call__(self, tick: Any) -> Answer | None:
        """None if it cannot be made. It is then made again where its error can be shown."""
        with suppress(InputError, RunError):
            return self.make(self.case, self.is_trial, tick)
        return None


class SharedRuns:
    def __init__(self, here: Run, waiting: Callable[[str], None]) -> None:
        """`waiting` is told the stage of a run that the worker is at."""
        self._here, self._waiting = here, waiting
        self._runs: dict[tuple[str, bool], Future[Answer | None]] = {}
        self._lock = threading.Lock()

    def _claim(self, case: Case, is_trial: bool) -> tuple[Future[Answer | None], bool]:
        """And whether the run is ours to make."""
        key, mine = (case_toml(case), is_trial), Future[Answer | None]()
        with self._lock:
            found = self._runs.setdefault(key, mine)
        return found, found is mine

    def run(self, case: Case, stage: str, is_trial: bool) -> Answer:
        promised, is_mine = self._claim(case, is_trial)
        if is_mine:
            answer = None
            try:
                return (answer := self._here(case, stage, is_trial))
            finally:
                promised.set_result(answer)
        while wait([promised], _GLANCE).not_done:
            self._waiting(stage)
            if stop_requested():
                return Answer("interrupted")
        return promised.result() or self._here(case, stage, is_trial)

    def go_ahead(
        self,
        case: Case,
        worker: Worker,
        make: Callable[[Case, bool, Any], Answer],
        found: Callable[[str, Answer], None],
    ) -> None:
        """`make` is a function of a module, which the worker calls. `found` hears of each run."""

        def there(case: Case, stage: str, is_trial: bool) -> Answer:
            promised, is_mine = self._claim(case, is_trial)
            if is_mine:
                answer = None
                try:
                    answer = worker.do(_Task(make, case, is_trial))
                finally:
                    promised.set_result(answer)
            if not (answer := promised.result()):
                raise CutShort("failed", stage)
            found(stage, answer)
            return answer

        def work() -> None:
            with suppress(CutShort, Died, InputError, RunError):
                if worker.wait_until_ready():
                    FurtherRuns(case, Answer("running"), None, there).foresee()

        threading.Thread(target=work, daemon=True).start()
