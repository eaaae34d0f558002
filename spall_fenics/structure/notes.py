"""What is noted of a member as it stands or falls, as plain data for its `Findings`."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import Any

from spall_fenics.case.schema import Case
from spall_fenics.physics.water import ZERO_CELSIUS
from spall_fenics.runtime.ranks import Backlog, Comm
from spall_fenics.structure import checks
from spall_fenics.structure.bars import Bars
from spall_fenics.structure.column import Column
from spall_fenics.structure.findings import Findings, LocalCheck
from spall_fenics.structure.frame import Frame
from spall_fenics.structure.member import Equilibrium, Member
from spall_fenics.structure.panel import Panel
from spall_fenics.structure.reduced import Reducer
from spall_fenics.structure.snapshot import CAPACITY, CAPACITY_IN_COOLING, Snapshot


class Detail(Enum):
    """How much is worked out, beside whether the member stands."""

    WHOLE = auto()
    BRIEF = auto()
    """Its capacity only when a rating is due."""
    TRIAL = auto()
    """No capacity at all."""


@dataclass(frozen=True)
class Standing:
    """A member at a time when it stands."""

    member: Member
    equilibrium: Equilibrium
    shear: dict[str, Any]
    under_pit: LocalCheck | None


def is_among(time: float, times: list[float]) -> bool:
    return any(abs(time - other) < 1e-3 for other in times)


def capacity(member: Member, equilibrium: Equilibrium, time: float) -> list[float]:
    deflection = (
        equilibrium.trial.deflection(equilibrium.x)
        if isinstance(equilibrium.trial, Column)
        else 0.0
    )
    return [time, member.load_factor(equilibrium), deflection]


def diagram(member: Member, equilibrium: Equilibrium, time: float) -> dict[str, Any]:
    N, M = (values.round(3).tolist() for values in member.interaction(equilibrium.trial.section))
    return {"time_min": time / 60.0, "N_kN": N, "M_kNm": M}


def cut_off(member: Member, equilibrium: Equilibrium, time: float) -> dict[str, Any]:
    check = checks.bars_that_stop(member, equilibrium, time)
    return check.plain() if check else {}


def giving_way(
    member: Member, equilibrium: Equilibrium, before: Equilibrium | None, time: float
) -> dict[str, Any]:
    """The manner, the place and the check of a collapse, from the last two states that stood."""
    if isinstance(equilibrium.trial, Panel):
        check = checks.load_of_a_panel(equilibrium.trial, time)
        return {"manner": "yield lines", "place": "", "check": check.plain()}
    if not (isinstance(equilibrium.trial, Frame) and member.readings and before):
        return {"manner": "loss of equilibrium", "place": ""}
    manner, place = member.readings.giving_way(equilibrium.trial, equilibrium.x, before.x)
    found: dict[str, Any] = {"manner": f"loss of equilibrium, by {manner}", "place": place}
    stopped = cut_off(member, equilibrium, time)
    return found | {"check": stopped if stopped.get("place") == place else None}


class NoteTaker:
    """The run never waits for a capacity, so the ranks of `comm` work out several at once."""

    def __init__(
        self, case: Case, bars: Bars, cold: Equilibrium | None, detail: Detail, comm: Comm
    ) -> None:
        self._case, self._bars, self._cold, self._detail = case, bars, cold, detail
        self._capacity_step = CAPACITY_IN_COOLING if case.remembers_its_heat else CAPACITY
        self._later = Backlog(comm)
        self.findings = Findings()

    def _follow(self, standing: Standing, time: float, is_drawn: bool) -> None:
        """The course of a whole member."""
        equilibrium, findings = standing.equilibrium, self.findings
        frame, x, readings = equilibrium.trial, equilibrium.x, standing.member.readings
        if not (isinstance(frame, Frame) and readings and self._cold):
            return
        forces = equilibrium.forces
        if not findings.course or findings.course[-1][0] < time:
            findings.course.append([time, *readings.row(frame, x, forces, self._cold.x)])
        uplift = readings.uplift(frame, x, forces, time)
        if uplift and uplift.force_kN > findings.uplift.get("force_kN", 0.0):
            findings.uplift = vars(uplift)
        if is_drawn and self._detail is Detail.WHOLE:
            findings.shapes.append(readings.shape(frame, x, forces) | {"time_min": time / 60.0})

    def _reduced(self, snapshot: Snapshot[Any]) -> dict[str, Any]:
        reduced = Reducer(self._case)(snapshot.state.domain, snapshot.state.fields["T_max"])
        return {
            "levels": reduced.levels.tolist(),
            "widths": reduced.widths.tolist(),
            "bars_C": (snapshot.carrying.T_max - ZERO_CELSIUS).tolist(),
            "bars_MPa": (1e-6 * self._bars.fibres(snapshot.carrying.T_max).strength).tolist(),
        }

    def take_moments(
        self, member: Member, equilibrium: Equilibrium, time: float, has_fallen: bool = False
    ) -> None:
        """Once: when R is due, or as it falls before that."""
        due = 60.0 * self._case.required_minutes.get("R", 0.0)
        is_due = is_among(time, [due]) or (time < due and has_fallen)
        is_a_span = self._case.role.spans and isinstance(equilibrium.trial, Frame)
        if due and is_due and is_a_span and self._detail is not Detail.TRIAL:
            work = partial(checks.moments, member, equilibrium, time)
            self._later.add(self.findings.moments, work)

    def _is_capacity_due(self, snapshot: Snapshot[Any], is_last: bool) -> bool:
        time, mark = snapshot.state.time, self.findings.mark
        if is_among(time, self._case.required_times):
            return True
        if self._detail is not Detail.WHOLE:
            return False
        if is_last or not mark or is_among(time, self._case.marks):
            return True
        return snapshot.has_changed(mark, self._capacity_step)

    def _take_capacities(self, standing: Standing, time: float) -> None:
        member, equilibrium, findings = standing.member, standing.equilibrium, self.findings
        if isinstance(equilibrium.trial, Panel):
            findings.checks.append(checks.load_of_a_panel(equilibrium.trial, time).plain())
        if standing.shear:
            findings.shears.append(standing.shear | {"time_min": time / 60.0})
        if standing.under_pit:
            findings.checks.append(standing.under_pit.plain())
        if self._detail is Detail.TRIAL:
            return
        if member.cut_offs:
            self._later.add(findings.checks, partial(cut_off, member, equilibrium, time))
        self._later.add(findings.capacities, partial(capacity, member, equilibrium, time))

    def take(self, snapshot: Snapshot[Any], standing: Standing, is_last: bool) -> None:
        member, equilibrium = standing.member, standing.equilibrium
        case, findings, time = self._case, self.findings, snapshot.state.time
        if findings.mark and findings.mark[0] == time:
            return
        self._follow(standing, time, is_drawn=is_last or is_among(time, case.marks))
        if not is_last:
            self.take_moments(member, equilibrium, time)
        if self._is_capacity_due(snapshot, is_last):
            self._take_capacities(standing, time)
            findings.mark = snapshot.mark()
        if self._detail is Detail.WHOLE and is_among(time, case.required_times):
            findings.reduced = self._reduced(snapshot)
        if self._detail is Detail.WHOLE and is_among(time, case.interaction_times):
            self._later.add(findings.diagrams, partial(diagram, member, equilibrium, time))

    def catch_up(self) -> None:
        self._later.work_off()
