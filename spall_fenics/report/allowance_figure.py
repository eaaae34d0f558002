"""How long the member lasts against the depth that it loses, over the odds of that depth."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spall_fenics.report.plotting import FIRE, GREY, INK, Picture, panels
from spall_fenics.results.result import Record
from spall_fenics.verdict.allowance import Allowance, Trial
from spall_fenics.verdict.odds import stored_odds


def _resistance(axes: Any, result: Record, trials: Sequence[Trial]) -> None:
    depths, minutes = [t.depth_mm for t in trials], [t.minutes for t in trials]
    axes.plot(depths, minutes, color=INK, linewidth=1.1)
    for failed, marker, label in ((True, "o", "fails then"), (False, "^", "lasts longer")):
        if chosen := [(t.depth_mm, t.minutes) for t in trials if t.failed == failed]:
            axes.plot(*np.transpose(chosen), marker, color=INK, label=label, clip_on=False)
    required = max(result.case.required_minutes.values(), default=result.case.time.duration_min)
    axes.axhline(required, color=GREY, linewidth=2.5, label="required", zorder=1)
    axes.set(title="How long it lasts", ylabel="min", ylim=(0.0, 1.1 * max(required, *minutes)))


def _chances(axes: Any, result: Record, depths: Any) -> None:
    own = result.answer.own_tests
    curves = [(result.answer.odds, "-", "after your tests" if own else "the model's odds")]
    if own:
        curves.append((own.before, ":", "before them"))
    for figures, dashes, label in curves:
        if odds := stored_odds(result.case, figures):
            shares = [100.0 * odds.within(depth) for depth in depths]
            axes.plot(depths, shares, dashes, color=INK, label=label)
    axes.set(title="How many lose no more", ylabel="in 100", ylim=(0, 102))


def allowance_figure(result: Record) -> Picture:
    found, odds = result.answer.allowance or Allowance(None), result.answer.odds
    trials, allowance = found.trials, found.depth_mm
    bounds = (odds and odds.depth_if_spalled_mm) or {}
    deepest = max([10.0, allowance or 0.0, bounds.get("95", 0.0), *(t.depth_mm for t in trials)])
    figure, all_axes = panels(bool(trials) + bool(bounds) or 1, columns=1, height=2.3)
    if trials:
        _resistance(all_axes[0], result, trials)
    if bounds:
        _chances(all_axes[-1], result, np.linspace(0.0, 1.05 * deepest, 200))
    for axes in all_axes:
        if allowance is not None:
            axes.axvline(allowance, color=FIRE, linestyle="--", label="allowance", clip_on=False)
        axes.set(xlim=(0.0, 1.05 * deepest))
        axes.legend(loc="lower right" if axes is all_axes[-1] and bounds else "best", ncols=2)
    all_axes[-1].set_xlabel("Mean depth lost (mm)")
    caption = "Each point is a run that loses that depth early and fast." if trials else ""
    if bounds:
        caption += " The curve of the odds starts with the members that do not spall."
    return Picture("How much it can lose", figure, caption.strip())
