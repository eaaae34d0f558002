"""Runs ordinary members, whole and spoilt. `python -m tests.ordinary.trials` prints the figures."""

from dataclasses import replace
from functools import cache

import numpy as np

from spall_fenics import load_case
from spall_fenics.case.load_cases import GIVEN, other_load_cases
from spall_fenics.errors import OverloadError
from spall_fenics.runner import Job
from spall_fenics.runtime.ranks import alone
from spall_fenics.structure.member import refuse_overload
from tests.ordinary.by_kind import DESIGNS, drawn
from tests.ordinary.generator import ordinary
from tests.ordinary.members import Beam

COUNT, COUNT_BY_KIND = 300, 40
KINDS = ("Simple slabs", "Continuous slabs", "Simple beams", "Continuous beams", "Columns")
PROPPED = "Walls with a pinned head"
WET = (("physics", "hygrothermal"), ("spalling.model", "none"), ("initial.moisture_percent", 2.5))


def _lasts(member, changes):
    """Its time of R over its class; 0 if it is overloaded before the fire.

    The run is brief: it finds the same failure as a whole one, without the course of the capacity.
    """
    case = load_case(member.case(), changes)
    try:
        refuse_overload(case)
    except OverloadError:
        return 0.0
    summary = Job(case, alone()).simulate(brief=True).result.summary
    assert summary["status"] in ("completed", "collapsed"), (member, summary["warnings"][0])
    return summary["rating"]["R"]["minutes"] / member.minutes


@cache
def lasts(member, changes=()):
    return _lasts(member, dict(changes))


def lasts_under_every_load(member):
    loads = (GIVEN, *other_load_cases(load_case(member.case())))
    return min(_lasts(member, load.changes) for load in loads)


def of_a_kind(name):
    """The times of its members, by what holds them."""
    times = {}
    for member in (drawn(name, seed) for seed in range(COUNT_BY_KIND)):
        is_propped = name == "Walls" and "pinned" in member.case()["member"]["ends"]
        times.setdefault(PROPPED if is_propped else name, []).append(lasts_under_every_load(member))
    return {group: np.array(own) for group, own in times.items()}


def spoilt(member):
    """In one way. The ways take turns within each kind of member."""
    ways = [member.with_half_the_cover, member.with_twice_the_load]
    if isinstance(member, Beam):
        ways.append(member.without_links)
    return ways[member.seed // len(KINDS) % len(ways)]()


def wired(member):
    return replace(member, has_wire=True)


def main():
    members = [ordinary(seed) for seed in range(COUNT)]
    for first, kind in enumerate(KINDS):
        own = members[first :: len(KINDS)]
        times, worse, with_wire = (
            np.array([lasts(member) for member in group])
            for group in (own, map(spoilt, own), map(wired, own))
        )
        print(
            f"{kind}: least {times.min():.2f}, median {np.median(times):.2f}; of {len(own)}, "
            f"{(times >= 0.8).sum()} last 0.8 and {(times >= 1).sum()} their class. Spoilt, at "
            f"most {(worse / times).max():.3f} times as long. With a wire, within "
            f"{np.abs(with_wire / times - 1).max():.1%}.",
            flush=True,
        )
    for name, times in (group for kind in DESIGNS for group in of_a_kind(kind).items()):
        print(
            f"{name}: least {times.min():.2f}; of {len(times)}, {(times >= 0.8).sum()} last 0.8 "
            f"and {(times >= 1).sum()} their class.",
            flush=True,
        )


if __name__ == "__main__":
    main()
