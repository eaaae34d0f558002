"""The structural analysis: it follows the solver's states, and stops the run at a collapse.

When it takes a step of its own depends on those states alone: not on the duration of the run,
nor on what is written out.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.runtime.ranks import Comm
from spall_fenics.structure import checks, notes
from spall_fenics.structure.bars import BarHeat, Bars
from spall_fenics.structure.equilibrium import Unsettled
from spall_fenics.structure.findings import Findings, LocalCheck
from spall_fenics.structure.frame import Frame
from spall_fenics.structure.member import Equilibrium, Member, memory
from spall_fenics.structure.notes import Detail, NoteTaker, Standing, is_among
from spall_fenics.structure.pit import worst_place
from spall_fenics.structure.section import FibreSection
from spall_fenics.structure.snapshot import (
    COUPLED_STEP,
    STEP,
    Heat,
    Snapshot,
)

COLLAPSE_WITHIN = 1.0  # s
_EQUILIBRIUM = "stance"
"""Its name in checkpoints, since format 3."""
_OF_A_TRIALS_TIME = 0.005
"""How closely a trial's collapse is found. Steps end at the required time, so whether the trial
holds does not depend on this."""
_MOST_HELD_BACK = 10  # states
SPENT = 1.03
"""The load factor below which a member that finds no further equilibrium has collapsed."""


class StructuralAnalysis[S: Heat]:
    """`between(state, time)` is the solver's state a part of a step on, or None."""

    def __init__(
        self,
        case: Case,
        start: S,
        between: Callable[[S, float], S | None],
        detail: Detail = Detail.WHOLE,
        comm: Comm = None,
    ) -> None:
        self._case, self._between, self.bars = case, between, Bars(case)
        self._is_trial = detail is Detail.TRIAL
        self.member = Member(case, start.domain.grid.mirrors) if case.is_structural else None
        first = self.bars.at_first(start.domain)
        self._is_pitted = np.zeros(len(self.bars.x), dtype=bool)
        self.last = Snapshot(start, first, first, self._is_pitted)
        self._under_pit: LocalCheck | None = None
        self.equilibrium = self.member.equilibrium(self.member.as_cast) if self.member else None
        self._before = self.equilibrium
        self._notes = NoteTaker(case, self.bars, self.equilibrium, detail, comm)
        self._shear = (
            self.member.shear_check(self.equilibrium) if self.member and self.equilibrium else {}
        )
        is_a_frame = self.member and self.member.readings
        self._step = COUPLED_STEP if is_a_frame and case.predicts_spalling else STEP
        self.ending = "collapsed" if self.member and not self.equilibrium else ""
        """Once the member has stopped the run: "collapsed" or "unsettled" says why."""
        self._note(self.last, self.equilibrium)

    @property
    def findings(self) -> Findings:
        return self._notes.findings

    def _note(
        self, snapshot: Snapshot[S], equilibrium: Equilibrium | None, is_last: bool = False
    ) -> None:
        if self.member and equilibrium:
            standing = Standing(self.member, equilibrium, self._shear, self._under_pit)
            self._notes.take(snapshot, standing, is_last)

    def _see(self, before: Snapshot[S], state: S) -> Snapshot[S]:
        case, domain, step = self._case, state.domain, (before.state.time, state.time)
        mean = pit = self.bars.warmed(before.under_mean, domain, state.fields["T"], step)
        if beyond := case.spalling_model.pit_beyond(domain.spalling_depth):
            pit = self.bars.warmed(before.under_pit, domain, state.fields["T"], step, beyond)
        return Snapshot(state, mean, pit, self._is_pitted)

    def _heated(self, member: Member, section: FibreSection, snapshot: Snapshot[S]) -> FibreSection:
        fields = snapshot.state.fields
        if section.steel and (relieved := self.last.is_pitted & ~snapshot.is_pitted).any():
            steel = section.steel.material.renewed(relieved, snapshot.carrying.T_max)
            section = replace(section, steel=replace(section.steel, material=steel))
        return member.heated(
            section, snapshot.state.domain, fields["T"], fields["T_max"], snapshot.carrying
        )

    def driving_forces(self) -> tuple[float, float] | None:
        """Of a whole member: the N and M that its spalling answers to."""
        equilibrium, readings = self.equilibrium, self.member and self.member.readings
        if equilibrium and isinstance(equilibrium.trial, Frame) and readings:
            return readings.driving(equilibrium.forces)
        return None

    def _check(
        self, member: Member, equilibrium: Equilibrium, snapshot: Snapshot[S]
    ) -> tuple[dict[str, Any], LocalCheck | None]:
        """The figures of the shear, and the check of a ring under its deepest pit."""
        if not member.shear:
            return {}, None
        domain, time = snapshot.state.domain, snapshot.state.time
        hot = member.shear.heated(domain, snapshot.state.fields["T_max"], snapshot.carrying, time)
        under_pit = checks.under_the_pit(self._case, hot.reduced, domain.spalling_depth, time)
        return member.shear_check(equilibrium, hot) | {"time_min": time / 60.0}, under_pit

    def catch_up(self) -> None:
        """Complete the findings. All ranks must call it."""
        self._notes.catch_up()

    def _failing(self, shear: dict[str, Any], under_pit: LocalCheck | None) -> dict[str, Any]:
        """The collapse, if either check fails."""
        if shear.get("utilisation", 0.0) > 1.0:
            check = checks.shear(self._case, shear)
            return {"manner": "shear", "place": check.place, "check": check.plain()}
        if under_pit and under_pit.utilisation > 1.0:
            manner = "crushing under the deepest pit"
            return {"manner": manner, "place": "", "check": under_pit.plain()}
        return {}

    def _stands(self, snapshot: Snapshot[S]) -> bool:
        """If it does, that state is committed."""
        if self.member and self.equilibrium:
            section = self._heated(self.member, self.equilibrium.section, snapshot)
            self.findings.collapse = {}
            try:
                equilibrium, self.ending = (
                    self.member.equilibrium(section, self.equilibrium.x),
                    "collapsed",
                )
            except Unsettled:
                equilibrium, self.ending = None, "unsettled"
            if equilibrium is None:
                return False
            shear, under_pit = self._check(self.member, equilibrium, snapshot)
            if collapse := self._failing(shear, under_pit):
                self.findings.collapse = collapse
                return False
            self._before, self.equilibrium, self.ending = self.equilibrium, equilibrium, ""
            self._shear, self._under_pit = shear, under_pit
            self._note(snapshot, equilibrium)
        self.last = snapshot
        return True

    def _end(self) -> None:
        """It does not stand a moment longer. A search that showed neither an equilibrium nor a
        collapse is taken for a collapse only if the member has no capacity to spare."""
        time = self.last.state.time
        if self.ending == "unsettled" and self.load_factor() <= SPENT:
            self.ending = "collapsed"
        if self.member and self.equilibrium and not self.findings.collapse:
            self.findings.collapse = notes.giving_way(
                self.member, self.equilibrium, self._before, time
            )
        if self.member and self.equilibrium:
            self._notes.take_moments(self.member, self.equilibrium, time, has_fallen=True)
        self._note(self.last, self.equilibrium, is_last=True)

    def _creep_up_to(self, end: Snapshot[S]) -> None:
        """Halve the step that it does not stand, until it does or the collapse is found."""
        start, targets = self.last, [end]
        within = COLLAPSE_WITHIN
        if self._is_trial:
            within = max(within, _OF_A_TRIALS_TIME * end.state.time)
        while targets:
            time, reached = targets[-1].state.time, self.last.state.time
            if self._stands(targets[-1]):
                targets.pop()
            elif time - reached > within and (
                midway := self._between(start.state, 0.5 * (reached + time))
            ):
                targets.append(self._see(start, midway))
            else:
                return

    def _stood(self, held: list[Snapshot[S]]) -> list[Snapshot[S]]:
        """Those of these states that it stands, and the very last moment if it then falls."""
        if self._stands(held[-1]):
            return held
        for count, snapshot in enumerate(held):
            before = self.last
            self._creep_up_to(snapshot)
            if self.ending:
                self._end()
                return held[:count] if self.last is before else [*held[:count], self.last]
        return held

    def batches(
        self, states: Iterator[S], is_last: Callable[[S], bool]
    ) -> Iterator[list[Snapshot[S]]]:
        """States are held back until the member is known to stand at the end of them."""
        held: list[Snapshot[S]] = []
        for state in () if self.ending else states:
            if self.member and self.equilibrium and not held:
                self._is_pitted = worst_place(self.member, self.equilibrium, self.last)
            held.append(snapshot := self._see(held[-1] if held else self.last, state))
            is_due = not self.member or len(held) >= _MOST_HELD_BACK or is_last(state)
            is_due = is_due or is_among(state.time, self._case.marks)
            if is_due or snapshot.has_changed(self.last.mark(), self._step):
                yield self._stood(held)
                held = []
                if self.ending:
                    return
        if held:
            yield self._stood(held)
        self._note(self.last, self.equilibrium, is_last=True)

    def load_factor(self) -> float:
        return (
            self.member.load_factor(self.equilibrium) if self.member and self.equilibrium else 0.0
        )

    def arrays(self) -> dict[str, Any]:
        """What a checkpoint must keep, beside the findings."""
        heats = {"mean": self.last.under_mean, "pit": self.last.under_pit}
        found = {f"bars_{n}": np.array([h.T, h.T_max, h.cover]) for n, h in heats.items()}
        found["is_pitted"] = self.last.is_pitted
        if self.equilibrium:
            found |= memory(self.equilibrium.trial.section) | {_EQUILIBRIUM: self.equilibrium.x}
        return found

    def resume(self, state: S, arrays: dict[str, Any], findings: Findings) -> None:
        """A run that was stored without its strains, or a span from before the shift rule, is
        loaded anew at its present heat."""
        self._notes.findings, member, case = findings, self.member, self._case
        self._is_pitted = arrays.get("is_pitted", np.full(len(self.bars.x), not case.is_wall))
        if "bars_mean" in arrays:
            mean, pit = (BarHeat(*arrays[f"bars_{name}"]) for name in ("mean", "pit"))
            self.last = Snapshot(state, mean, pit, self._is_pitted)
        else:
            T = arrays.get("bars", self.bars.start)
            stored = BarHeat(T, T, self.bars.radii)
            self.last = self._see(Snapshot(state, stored, stored, self._is_pitted), state)
        is_span = case.role.spans is not None
        has_other_stations = is_span and "is_pitted" not in arrays
        if member and _EQUILIBRIUM in arrays and not has_other_stations:
            section = self._heated(member, member.remembered(arrays), self.last)
            self.equilibrium = self._before = Equilibrium(
                member.structure.made_of(section), arrays[_EQUILIBRIUM]
            )
        elif member:
            findings.mark = self.last.mark()
            try:
                self.equilibrium = member.equilibrium(
                    self._heated(member, member.as_cast, self.last)
                )
                self.ending = "" if self.equilibrium else "collapsed"
            except Unsettled:
                self.equilibrium, self.ending = None, "unsettled"
        if member and self.equilibrium:
            self._shear, self._under_pit = self._check(member, self.equilibrium, self.last)
