"""The search for the allowance, on members whose time of failure is a formula."""

from math import exp, floor, inf, log
from random import Random

import pytest

from spall_fenics import load_case
from spall_fenics.verdict.allowance import Trial, allowance_of, search
from spall_fenics.verdict.likely_allowance import Intact, likely_allowance

DUE, TRIAL_ENDS, HOPELESS = 90.0, 117.0, 90.0


def searched(minutes_with, likely):
    def trial(depth):
        minutes = minutes_with(depth)
        if minutes > TRIAL_ENDS:
            return Trial(depth, True, TRIAL_ENDS, False, margin=inf)
        return Trial(depth, minutes >= DUE, minutes, True, margin=minutes / DUE - 1.0)

    return allowance_of(search(load_case("floor"), [trial(0.0)], HOPELESS, trial, likely))


@pytest.mark.parametrize("seed", range(4))
def test_where_it_starts_changes_only_the_number_of_trials(seed):
    chance = Random(seed)
    for _ in range(25):
        intact, fall = chance.uniform(DUE, 600.0), chance.uniform(0.025, 0.15)
        bare = chance.choice([inf, chance.uniform(10.0, 40.0)])  # where it drops at a stroke

        def minutes_with(depth, intact=intact, fall=fall, bare=bare):
            return intact * exp(-fall * depth) if depth < bare else 20.0

        exact = floor(min(log(intact / DUE) / fall, bare))
        for likely in (1.0, chance.uniform(1.0, HOPELESS), exact + 0.5):
            found = searched(minutes_with, likely)
            assert found.depth_mm == exact
            assert len(found.trials) <= 14


def test_a_good_start_needs_two_trials_and_a_fair_one_three():
    def minutes_with(depth):
        return DUE * exp(0.05 * (16.4 - depth))

    counts = [len(searched(minutes_with, likely).trials) - 1 for likely in (13, 16, 17, 20)]
    assert counts == [3, 2, 2, 3]


def test_trials_that_showed_no_failure_do_not_end_the_secant_method():
    found = searched(lambda depth: DUE * (1.0 + 0.038 * (32.02 - depth)), likely=13)
    assert found.depth_mm == 32 and max(trial.depth_mm for trial in found.trials) == 33


def test_a_greater_load_starts_it_no_deeper():
    case = load_case("floor")
    depths = [likely_allowance(case, Intact(n / 20, [500.0], 120.0)) for n in range(1, 21)]
    assert depths == sorted(depths, reverse=True) and depths[0] > 15.0 and depths[-1] < 1.0
