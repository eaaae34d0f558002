"""The cost of a whole process: of this checkout, or of an earlier release."""

import io
import json
import os
import subprocess
import sys
import tarfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

ROOT = Path(__file__).parents[1]
PROGRAM = [sys.executable, "-m", "spall_fenics"]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    summary: dict[str, Any]

    @property
    def is_of_a_section(self) -> bool:
        return "spalled_area_mm2" in self.summary

    def __str__(self) -> str:
        steps = f", {self.summary['steps']} steps" if self.summary else ""
        memory = f", {self.megabytes:.0f} MB" if self.megabytes else ""
        return f"{self.seconds:.2f} s{memory}{steps}"


def _once(command: list[str], source: Path, env: dict[str, str], saved: Path) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=source, env=os.environ | env)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return Cost(
        seconds, usage.ru_maxrss / 1024, json.loads(saved.read_text()) if saved.exists() else {}
    )


def measure(
    *arguments: str,
    ranks: int = 1,
    repeats: int = 1,
    report: bool = False,
    allowance: bool = False,
    source: Path = ROOT,
    **env: str,
) -> Cost:
    """The fastest of some repeats."""
    costs = []
    for _ in range(repeats):
        with TemporaryDirectory() as folder:
            command = (["mpirun", "-n", str(ranks)] if ranks > 1 else []) + PROGRAM + [*arguments]
            if arguments[0] in ("case", "sweep", "design", "mend", "risk", "schedule"):
                command += ["--out", folder] if report else ["--out", folder, "--no-report"]
            if arguments[0] == "case" and not allowance:
                command.append("--no-allowance")
            costs.append(_once(command, source, env, Path(folder, "summary.json")))
    return min(costs, key=lambda cost: cost.seconds)


def case(name: str, *changes: str, **options: Any) -> Cost:
    return measure("case", name, *(f"--set={change}" for change in changes), **options)


def compare(what: str, slow: Cost, fast: Cost) -> None:
    print(f"{what}: {slow.seconds / fast.seconds:.2f}×; {slow} against {fast}", flush=True)


@contextmanager
def checkout(commit: str) -> Iterator[Path]:
    """A folder to use as a `source`."""
    git = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=False)
    if git.returncode:
        sys.exit(f"This needs a clone that holds commit {commit}: {git.stderr.decode()}")
    with TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(git.stdout)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)
