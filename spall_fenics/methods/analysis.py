"""The checks of the full analysis: what one run shows of each criterion, with its numbers.

A check that is met is the worst up to the required time. One that is not has its numbers at the
time when it failed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from spall_fenics.case.detailing import lacks_a_length
from spall_fenics.case.load_cases import GIVEN_LOAD
from spall_fenics.case.schema import Case
from spall_fenics.codes import yield_lines
from spall_fenics.codes.en1363_1_2020 import E_AND_I_END_WITH_R, deflection
from spall_fenics.codes.en1992_1_2_2004 import STANDARD
from spall_fenics.codes.en1992_1_2_2004.limits import INSULATION_RISES
from spall_fenics.codes.steps import Step
from spall_fenics.results.answer import Answer
from spall_fenics.structure.checks import ADVANCED, BARS_THAT_STOP, LOAD, YIELD_LINES
from spall_fenics.structure.findings import LocalCheck
from spall_fenics.structure.frame_models import is_determinate
from spall_fenics.structure.overload import load_unit
from spall_fenics.verdict.check import ANALYSIS, Check, State
from spall_fenics.verdict.criteria import Criterion
from spall_fenics.verdict.wording import CRITERIA

_SEPARATING = f"{STANDARD}, 2.1.2"
_COLLAPSES = "it collapses"
_LOSES_R = "it loses R, which ends E and I too"
_LIMITED = {
    "surface_C": "the concrete's surface",
    "steel_C": "the steel",
    "spalling_depth_mm": "the mean depth of spalling",
}


def _load_name(case: Case) -> str:
    unit, load = case.measured_load
    if unit == "kNm":
        return "Hogging moment" if load < 0.0 else "Sagging moment"
    if case.role.spans and case.role.spans.points:
        return "Spread load, with its point loads in proportion"
    return "Load" if case.role.is_whole else "Axial load, with its moments"


def _local(check: Check, local: LocalCheck) -> Check:
    return replace(
        check,
        name=local.name.capitalize(),
        effect=local.effect,
        resistance=local.resistance,
        unit=local.unit,
        clause=local.clause,
        time_min=local.time_min,
        place=local.place,
        steps=local.steps,
    )


@dataclass(frozen=True)
class _Run:
    case: Case
    answer: Answer

    @property
    def _how_it_ended(self) -> str:
        return _COLLAPSES if self.answer.status == "collapsed" else "it spalls through"

    def _load(self, check: Check, capacity: float | None) -> Check:
        case, spans = self.case, self.case.role.spans
        check = replace(
            check,
            name=_load_name(case),
            effect=abs(case.measured_load[1]),
            resistance=None if capacity is None else abs(capacity),
            unit=load_unit(case),
            clause=yield_lines.CLAUSE if spans and spans.cross else ADVANCED,
        )
        if spans and spans.points and not any(spans.loads_kN_m):
            check = replace(check, name="Factor on the point loads", unit="")
        return replace(check, steps=self._steps_of_the_load) if check.criterion == "R" else check

    @property
    def _steps_of_the_load(self) -> tuple[Step, ...]:
        """A span's moments, or a slab's yield lines."""
        own = (local for local in self.answer.local_checks if local.name in (LOAD, YIELD_LINES))
        return next((local.steps for local in own), ())

    def _other_checks(self) -> list[LocalCheck]:
        """Where bars that stop may yield while the member stands, they are no check."""
        left_out, spans = [LOAD, YIELD_LINES], self.case.role.spans
        if spans and not is_determinate(spans):
            left_out.append(BARS_THAT_STOP)
        return [local for local in self.answer.local_checks if local.name not in left_out]

    def _standing(self, check: Check) -> Iterator[Check]:
        answer, capacity = self.answer, self.answer.capacity
        if check.criterion == "burnout" and capacity:
            yield replace(self._load(check, capacity.least), time_min=capacity.least_min)
            return
        yield self._load(check, capacity.rated if capacity else None)
        yield from (_local(check, local) for local in self._other_checks())
        if (share := answer.deflection_utilisation) is not None:
            yield replace(
                check, name="Deflection", effect=share, resistance=1.0, clause=deflection.CLAUSE
            )

    def _fallen(self, check: Check) -> Check:
        if not (failure := self.answer.failure):
            return replace(check, reason=self._how_it_ended)
        if failure.check:
            steps = failure.check.steps or self._steps_of_the_load
            fallen = replace(_local(check, failure.check), time_min=check.time_min, steps=steps)
        else:  # it has lost its equilibrium, so its capacity has come down to its load
            fallen = self._load(check, self.case.measured_load[1])
        return replace(fallen, reason=f"it fails by {failure.manner}", place=failure.place)

    def _bearing(self, check: Check) -> Iterator[Check]:
        if check.state is State.NOT_MET:
            yield self._fallen(check)
            return
        yield from self._standing(check)
        if lacks_a_length(self.case):
            why = "it has no length. Set member.height_m, or mechanics.buckling_length_m, be it 0"
            yield Check(check.criterion, "Buckling", ANALYSIS, State.OUT_OF_SCOPE, reason=why)

    def _separating(self, check: Check) -> Iterator[Check]:
        answer, check = self.answer, replace(check, clause=_SEPARATING)
        has_ended = answer.is_gone and check.time_min == answer.end_time_min
        is_too_warm = check.criterion == "I" and check.time_min == answer.insulation_failure_min
        has_lost_R = answer.failure and check.time_min == answer.failure.minutes
        if check.state is State.NOT_MET and has_lost_R and not has_ended:
            yield replace(check, reason=_LOSES_R, clause=E_AND_I_END_WITH_R)
        elif check.state is State.NOT_MET and not is_too_warm:
            yield replace(check, reason=self._how_it_ended if has_ended else "a pit goes through")
        elif check.state is State.NOT_MET:
            mean, peak = INSULATION_RISES
            why = f"its far face has warmed by {mean:g} K on average, or by {peak:g} K at a point"
            yield replace(check, reason=why)
        elif check.criterion == "E" or answer.mean_warming_K is None:
            yield check
        else:
            rises = {"Mean": answer.mean_warming_K, "Peak": answer.peak_warming_K}
            for (kind, rise), limit in zip(rises.items(), INSULATION_RISES, strict=True):
                name = f"{kind} warming of the far face"
                yield replace(check, name=name, effect=rise, resistance=limit, unit="K")

    def _limited(self, check: Check, criterion: Criterion) -> Check:
        limit, unit = criterion.limit, CRITERIA[check.criterion].unit
        check = replace(check, effect=criterion.value, resistance=limit, unit=unit)
        if check.state is not State.NOT_MET:
            return check
        reason = f"{_LIMITED[check.criterion]} passes {limit:g} {unit}"
        return replace(check, reason=reason if limit else "it spalls")

    def checks(self, name: str, criterion: Criterion) -> Iterator[Check]:
        answer = self.answer
        check = Check(name, CRITERIA[name].name, ANALYSIS, State.MET)
        if criterion.not_assessed:
            yield replace(check, state=State.OUT_OF_SCOPE, reason=criterion.not_assessed)
            return
        if criterion.met is None and answer.is_gone:  # it did not last to show this
            ended = replace(check, state=State.NOT_MET, time_min=answer.end_time_min)
            yield replace(ended, reason=self._how_it_ended)
            return
        if criterion.met is None:
            why = f"the run ends at {answer.end_time_min:.4g} min"
            yield replace(check, state=State.NOT_SHOWN, reason=why)
            return
        if criterion.met:
            check = replace(check, time_min=self.case.required_minutes.get(name))
        else:
            check = replace(check, state=State.NOT_MET, time_min=criterion.failed_at_min)
        if name in ("R", "burnout"):
            yield from self._bearing(check)
        elif name in ("E", "I"):
            yield from self._separating(check)
        else:
            yield self._limited(check, criterion)


def follows_from_R(check: Check) -> bool:
    """Whether it is not met only because the member has ceased to carry its load."""
    return check.reason in (_COLLAPSES, _LOSES_R)


def checks_of(case: Case, answer: Answer, load_case: str = GIVEN_LOAD) -> tuple[Check, ...]:
    run = _Run(case, answer)
    return tuple(
        replace(check, load_case=load_case, with_spalling=answer.spalling_depth_mm > 0.0)
        for name, criterion in answer.criteria.items()
        for check in run.checks(name, criterion)
    )
