"""The command that finds what would mend a member."""

import time
from typing import Annotated

from typer import Option

from spall_fenics.cli import options
from spall_fenics.cli.console import Meter, meter, say
from spall_fenics.cli.findings import finish
from spall_fenics.runtime import signals
from spall_fenics.runtime.ranks import on_root, world

_FIRST_ROUND_S = 4.0  # a guess, until one has been timed


class _Share:
    """One share for the whole search, which only rises. Each round takes its part of what is left,
    and nears the end of that part at the pace of the round before it."""

    def __init__(self, show: Meter) -> None:
        self._show, self._round = show, 0
        self._start = self._end = 0.0
        self._began, self._expected_s = time.monotonic(), _FIRST_ROUND_S

    def begin_round(self, most_rounds: int) -> None:
        now = time.monotonic()
        if self._round:
            self._expected_s = max(now - self._began, 0.1)
        self._round, self._began, self._start = self._round + 1, now, self._end
        self._end += (1.0 - self._start) / most_rounds

    def show(self, done: int, of: int) -> None:
        of_the_round = 1.0 - 0.25 ** ((time.monotonic() - self._began) / self._expected_s)
        share = self._start + of_the_round * (self._end - self._start)
        self._show("Searching", share, f"round {self._round}")


def mend(
    source: options.Source,
    by: Annotated[str, Option(metavar="cover|fibres|board", help="The remedy to try.")],
    changes: options.Changes = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
) -> None:
    """Find the least cover, dose of fibres or board with which a member passes."""
    signals.listen()
    from spall_fenics.case.load import load_case
    from spall_fenics.studies.functions import carry_out
    from spall_fenics.studies.mend import Mend

    study = on_root(world(), lambda: Mend.plan(load_case(source, changes), by))
    with meter("Preparing") as show:
        share = _Share(show)
        study.on_round = share.begin_round
        done = carry_out(study, world(), out, overwrite, False, jobs, share.show)
    if done.found is None:
        finish(done.path, ["interrupted"])
    say()
    say(f"{done.found.statement} {done.found.next}".strip())
    finish(done.path, [])
