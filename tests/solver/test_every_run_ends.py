"""A step that is refused is tried shorter, or the run ends with a reason. A signal is heard."""

import os
import random
import shutil
import signal
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest

from spall_fenics import run
from spall_fenics.case.shipped import materials
from spall_fenics.runtime.ranks import alone
from spall_fenics.solver.control import AdaptiveSteps
from spall_fenics.solver.loop import Simulation
from spall_fenics.solver.retries import MOST_ATTEMPTS, Retries
from spall_fenics.solver.stepper import TooFar, Unconverged
from tests.helpers import ROOT, finish, summary, wall

SCHEMES = pytest.mark.parametrize("step_s", [None, 5], ids=["adaptive", "fixed"])


def lining(board_mm):
    return wall(
        {
            "concrete.compressive_strength_MPa": 55,
            "geometry.thickness_mm": 450,
            "mechanics.load_MPa": 6,
            "faces.exposed.fire": "rws",
            "faces.exposed.layers": [{"material": "calcium-silicate", "thickness_mm": board_mm}],
            "time.duration_min": 95,
        }
    )


def test_a_lining_that_starts_to_spall_just_before_a_kink_of_its_fire():
    found = run(lining(15.358), allowance=False).summary
    assert found["status"] == "completed"
    assert 85 < found["spalling_onset_min"] < 95


@pytest.mark.parametrize("gap_s", [1e-12, -1e-10, 1e-8])
def test_a_board_that_falls_all_but_on_a_kink_crushes_nothing(gap_s):
    def surface_C(gap):
        board = {"material": "screed", "thickness_mm": 18, "falls_off_min": (300 + gap) / 60}
        fire = {"time_s": [0, 300, 600], "temperature_C": [20, 700, 750]}
        changes = {"faces.exposed": {"fire": fire, "layers": [board]}, "mechanics.load_MPa": 5}
        result = run(wall(changes | {"time.duration_min": 7}), allowance=False)
        assert result.summary["status"] == "completed"
        return result.history["exposed_C"][-1]

    assert surface_C(gap_s) == pytest.approx(surface_C(0.0), rel=1e-4)


@pytest.mark.parametrize("until", ["a kink", "the end"])
def test_a_step_that_is_shortened_for_a_late_onset_is_not_stretched_back(until):
    now, stop = 400_000.0, 405_000.0
    kink = stop if until == "a kink" else 1.5 * stop
    fire = {"time_s": [0, kink, 2 * stop], "temperature_C": [20, 30, 20]}
    minutes = (2 * stop if until == "a kink" else stop) / 60
    case = wall({"faces.exposed.fire": fire, "time.duration_min": minutes})
    with Simulation(case, alone()) as simulation:
        first, onset, tried = simulation.start.levels[0], stop - 3.0, []
        state = replace(simulation.start, levels=(replace(first, time=now),), next_step=5000.0)
        real = simulation.stepper.attempt(simulation.start, 0.01)

        def attempt(old, time, order, reach):
            tried.append(time)
            levels = (replace(first, time=time),)
            new = replace(old, levels=levels, onset=onset if time > onset else None)
            return replace(real, state=new, error=0.0)

        simulation.stepper.attempt = attempt
        AdaptiveSteps(case, simulation.stepper).advance(state)
    assert len(tried) == 2
    assert tried[1] < tried[0] == stop


@SCHEMES
@pytest.mark.parametrize(
    ("refusal", "words"), [(TooFar(3.0), "recedes faster"), (Unconverged("no root"), "no root")]
)
def test_a_step_that_is_always_refused_shrinks_and_ends_with_a_reason(step_s, refusal, words):
    tried = {}

    def refuse(state, time, order=2, reach=0.0):
        tried.setdefault(simulation.stepper.implicit, []).append(time)
        raise refusal

    with Simulation(wall({"time.step_s": step_s}), alone()) as simulation:
        simulation.stepper.attempt = refuse
        assert list(simulation.states(simulation.start)) == []
    assert simulation.status == "failed"
    assert words in simulation.reason
    assert list(tried) == ([False, True] if step_s else [True])  # the paper's scheme hands over
    for times in tried.values():
        assert all(0 < later < earlier for earlier, later in pairwise(times))


@pytest.mark.parametrize(
    "steps",
    [[2.0, 2.0], [0.0], [float("nan")], [1000.0 - n for n in range(MOST_ATTEMPTS + 1)]],
    ids=["repeated", "empty", "no number", "creeping"],
)
def test_retries_that_lead_nowhere_are_refused(steps):
    retries = Retries(alone())
    for dt in steps[:-1]:
        retries.admit(dt)
    with pytest.raises(Unconverged):
        retries.admit(steps[-1])


STUCK = """
import os, runpy
from spall_fenics.runtime.ranks import world
from spall_fenics.solver.stepper import Stepper, TooFar

real = Stepper.attempt

def attempt(self, state, time, *more, **named):
    if state.time < 30.0:
        return real(self, state, time, *more, **named)
    if world().rank == world().size - 1:
        os.kill(os.getpid(), {signal})
    raise TooFar(1.3)

Stepper.attempt = attempt
runpy.run_module("spall_fenics", run_name="__main__")
"""


@pytest.mark.parametrize(("ranks", "changes"), [(1, ["--set", "time.step_s=5"]), (2, [])])
def test_a_signal_to_one_rank_ends_a_run_that_is_stuck_retrying(ranks, changes):
    Path("stuck.py").write_text(STUCK.format(signal=int(signal.SIGTERM)))
    command = [sys.executable, "stuck.py", "case", "iso834", "--out", "out", *changes]
    if ranks > 1:
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        command = [shutil.which("mpirun", path=path), "-n", str(ranks), *command]
    env = dict(os.environ) | {"PYTHONPATH": str(ROOT), "SPALL_FENICS_NODES_PER_RANK": "10"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.DEVNULL}
    finish(subprocess.Popen(command, env=env, text=True, **pipes), status=130)
    assert summary("out")["status"] == "interrupted"
    assert 0.5 <= summary("out")["end_time_min"] < 1.0


def kinked_fire(chance):
    """Its times are in tenths of a minute, as a layer's fall is, so that some all but coincide."""
    tenths = sorted(chance.sample(range(20, 900), chance.randint(3, 25)))
    heat = [chance.uniform(500, 1300) for _ in tenths]
    return {"time_s": [0, *(6 * n for n in tenths), 7200], "temperature_C": [20, *heat, 1000]}


def board_and_fire(seed):
    chance = random.Random(seed)
    fire = chance.choice(
        ["rws", "rabt-train", "rabt-car", kinked_fire(chance), kinked_fire(chance)]
    )
    board = {
        "material": chance.choice(sorted(materials().keys() - {"steel"})),
        "thickness_mm": chance.uniform(2, 18),
    }
    if isinstance(fire, dict) and chance.random() < 0.4:
        board["falls_off_min"] = 0.1 * (chance.choice(fire["time_s"][1:-1]) // 6)
    changes = {
        "concrete.compressive_strength_MPa": chance.uniform(40, 90),
        "geometry.thickness_mm": 450,
        "initial.moisture_percent": chance.uniform(2.5, 4),
        "mechanics.load_MPa": chance.uniform(0, 8),
        "faces.exposed": {"fire": fire, "layers": [board]},
        "time.duration_min": 100,
    }
    return wall(changes)


def until_it_has_spalled(case):
    """The status, whether it spalled, and the most attempts that a step took."""
    attempts = Counter()
    with Simulation(case, alone()) as simulation:
        real = simulation.stepper.attempt

        def counted(state, *more, **named):
            attempts[state.steps] += 1
            return real(state, *more, **named)

        simulation.stepper.attempt, state = counted, simulation.start
        for state in simulation.states(simulation.start):
            if state.domain.spalling_depth > 2e-3:
                return "completed", True, max(attempts.values())
    return simulation.reason or simulation.status, bool(state.onset), max(attempts.values())


@pytest.mark.slow
def test_hundreds_of_boards_and_fires_with_kinks_end():
    """The thin steps of board move the onset across the kink at 90 min."""
    cases = [board_and_fire(seed) for seed in range(260)]
    cases += [lining(15.3 + 0.0025 * n) for n in range(40)]
    endings, spalled, attempts = zip(*map(until_it_has_spalled, cases), strict=True)
    print(f"{Counter(endings)}; {sum(spalled)} spalled; at most {max(attempts)} attempts a step")
    assert {n: ending for n, ending in enumerate(endings) if ending != "completed"} == {}
    assert sum(spalled) > len(cases) / 3
    assert max(attempts) < 30
