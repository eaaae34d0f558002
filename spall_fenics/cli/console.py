"""What the commands print. Only rank 0 speaks, and users' text is printed as text."""

import json
import os
import re
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from spall_fenics.runtime.progress import MARK, PROGRESS_VARIABLE
from spall_fenics.runtime.ranks import is_root

type Meter = Callable[[str, float, str], None]
"""Told the stage, the share of it that is done, and a few words."""
_OF_THE_FIRST_STAGE, _OF_A_LATER_STAGE = 0.4, 0.3
_SHORTEST_PAUSE, _FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 5.0, 600.0  # s


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def say(text: str = "", error: bool = False) -> None:
    if is_root():
        with suppress(OSError):  # a closed pipe must not cost the results
            print(printable(text), file=sys.stderr if error else sys.stdout, flush=True)


def say_pairs(pairs: Iterable[tuple[str, str]]) -> None:
    width = max(shutil.get_terminal_size().columns, 60) if sys.stdout.isatty() else 10_000
    for label, text in pairs:
        say(
            textwrap.fill(
                f"  {label:<19} {text}", width, subsequent_indent=" " * 22, break_long_words=False
            )
        )


def say_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [min(max(map(len, column)), 44) for column in zip(*rows, strict=True)]
    for row in rows:
        say("  " + "  ".join(c.ljust(w) for c, w in zip(row, widths, strict=True)).rstrip())


def scrolls_away(lines: int) -> bool:
    """Whether so many lines are too many for a terminal's screen."""
    return sys.stdout.isatty() and lines >= shutil.get_terminal_size().lines


def say_warnings(warnings: Iterable[str]) -> None:
    say_pairs(("Warning", warning) for warning in warnings)


class _Clock:
    """The time that a stage has left, if it keeps the pace of its later half."""

    def __init__(self) -> None:
        self._stage, self._seen = "", [(time.monotonic(), 0.0)]

    def left(self, stage: str, share: float) -> str:
        now = time.monotonic()
        if stage != self._stage or share < self._seen[-1][1]:
            self._stage, self._seen = stage, [(now, share)]
        if now - self._seen[-1][0] > 0.5:
            self._seen.append((now, share))
        then, done = self._seen[len(self._seen) // 2 - 1] if self._seen[1:] else (now, share)
        if not done < share < 1.0:
            return ""
        seconds = (1.0 - share) * (now - then) / (share - done)
        return (
            f", about {seconds:.0f} s left"
            if seconds < 100
            else f", about {seconds / 60:.0f} min left"
        )


def _plain_lines() -> Meter:
    clock, pause, due = _Clock(), _FIRST_PAUSE, time.monotonic() + _FIRST_PAUSE

    def show(stage: str, share: float, words: str) -> None:
        nonlocal pause, due
        left = clock.left(stage, share)
        if time.monotonic() > due:
            pause = min(2.0 * pause, _LONGEST_PAUSE)
            due = time.monotonic() + pause
            say(f"{stage}: {share:.0%}, {words}{left}")

    return show


def is_followed() -> bool:
    """Whether a program has started this one, and wants to hear of its progress."""
    return bool(os.environ.get(PROGRESS_VARIABLE))


def _tell_the_program(news: object) -> None:
    with suppress(OSError):
        print(MARK + json.dumps(news), flush=True)


def say_so_far(finding: str) -> None:
    """A terminal gets only the whole answer, which comes soon after."""
    if is_followed():
        _tell_the_program(finding)


def as_one_bar(show: Meter) -> Meter:
    """Of stages whose number is not known. Each takes a part of what the earlier ones have left."""
    current, start, end = "", 0.0, 0.0

    def show_of_the_whole(stage: str, share: float, words: str) -> None:
        nonlocal current, start, end
        if stage != current:
            part = _OF_A_LATER_STAGE if current else _OF_THE_FIRST_STAGE
            current, start, end = stage, end, end + part * (1.0 - end)
        name = stage.replace("Running", "The fire").replace("Allowance,", "The allowance, trying")
        show(name, start + share * (end - start), words)

    return show_of_the_whole


def _for_a_program() -> Meter:
    due = 0.0

    def show(stage: str, share: float, words: str) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _SHORTEST_PAUSE
            _tell_the_program([share, f"{stage}: {words}"])

    return show


@contextmanager
def meter(first_stage: str) -> Iterator[Meter]:
    """A bar on a terminal, and otherwise a line after ever longer pauses."""
    if not (is_root() and sys.stdout.isatty()):
        say(f"{first_stage}…")
        yield _for_a_program() if is_followed() else _plain_lines()
        return
    from rich import progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TextColumn("{task.fields[words]}", markup=False),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, transient=True, refresh_per_second=5) as bar:
        task, clock = bar.add_task(first_stage, total=1.0, words=""), _Clock()
        yield lambda stage, share, words: bar.update(
            task,
            description=stage,
            completed=min(share, 0.999),
            words=words + clock.left(stage, share),
        )
