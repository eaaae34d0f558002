"""Ctrl-C and SIGTERM ask the run to stop after its step, so that it can save itself."""

import os
import signal
import time

INTERRUPTED = 130
_PATIENCE = 3.0  # s; mpirun may deliver one Ctrl-C twice
_asked: list[float] = []


def stop_requested() -> bool:
    return bool(_asked)


def _handle(number: int, frame: object) -> None:
    _asked.append(time.monotonic())
    if number == signal.SIGINT and _asked[-1] - _asked[0] > _PATIENCE:
        os._exit(INTERRUPTED)


def listen() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as by nohup
            signal.signal(number, _handle)
