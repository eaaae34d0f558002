"""Every command in the manual runs, in the order of its page, as a reader would type it."""

import re
import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.browser import server
from tests.helpers import ROOT, cli, table
from tests.studies.test_studies import write_database

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
QUICK = ("README.md",)
OURS = re.compile(r"(?:mpirun (?:-n (\S+) )?)?(?:spall-fenics|python -m spall_fenics) (.+)")
OF_THE_MACHINE = ("make ", "pip ", "docker ", ". .venv/", "source .venv/")
"""These install the program, or start the tests themselves."""
OF_DEVELOPERS = re.compile(r"(?:mpirun -n \d+ )?(?:python -m ([\w.]+)|pytest)(.*)")
"""These repeat the manual's measurements, which takes hours. What they name must exist."""


def commands(page):
    found = []
    for block, inline in re.findall(r"```sh\n(.*?)```|(?<!`)`([^`\n]+)`", page.read_text(), re.S):
        lines = [line.partition("#")[0].strip() for line in block.replace("\\\n", "").splitlines()]
        found += filter(None, lines)
        if (
            OURS.fullmatch(inline) and inline.split()[1:] not in (["new"], ["check"])
        ) or OF_DEVELOPERS.fullmatch(inline):
            found.append(inline)
    return found


def gauges():
    cli("case", "kalifa", "--out", "gauged", "--no-report")
    rows = table("gauged/history.csv")[::20]
    lines = [f"{row['time_s']},{row['P_10mm_MPa']},{row['T_10mm_C']}" for row in rows]
    Path("gauges.csv").write_text("\n".join(["time_s,P_10mm_MPa,T_10mm_C", *lines]))


def readers_files(page):
    """Those that the page takes its reader to have."""
    examples = ROOT / "docs" / "examples"
    Path("cases").symlink_to(ROOT / "cases")
    shutil.copy(examples / "furnace.csv", ".")
    if page.name == "researchers.md":
        shutil.copy(examples / "slab.toml", ".")
    if page.name == "case.md":
        cli("new", "column")
    if page.name == "speed.md":
        shutil.copy(ROOT / "cases" / "floor.toml", "member.toml")
    if page.name == "studies.md":
        shutil.copy(examples / "slab.toml", "specimen.toml")
        gauges()
        write_database()
        Path("tests.csv").rename("database.csv")


def carry_out(command):
    if ours := OURS.fullmatch(command):
        ranks = 2 if ours[1] else int(command.startswith("mpirun"))
        arguments = shlex.split(ours[2])
        if arguments == ["serve"]:
            with server(".") as (link, _):
                assert link.startswith("http://")
        else:
            cli(*arguments, ranks=ranks, timeout=3600)
    elif theirs := OF_DEVELOPERS.fullmatch(command):
        assert theirs[1] is None or find_spec(theirs[1]), command
        assert all((ROOT / word).exists() for word in theirs[2].split() if "/" in word), command
    elif command.startswith("python cases/"):
        subprocess.run([sys.executable, command.split()[1]], check=True)
    else:
        assert command.startswith(OF_THE_MACHINE), f"No test knows how to run: {command}"


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=() if page.name in QUICK else pytest.mark.slow)
        for page in PAGES
        if commands(page)
    ],
)
def test_the_commands_of_a_page_run(page):
    readers_files(page)
    for command in commands(page):
        carry_out(command)
