"""The verdict in words. It starts with the verdict, and says what to do where that is no pass."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from spall_fenics.case.load_cases import GIVEN_LOAD, in_words
from spall_fenics.case.schema import Case
from spall_fenics.verdict.allowance import Allowance
from spall_fenics.verdict.check import Check, State, all_met
from spall_fenics.verdict.criteria import asks_for_burnout, named_standard
from spall_fenics.verdict.decision import EVEN, SURE, Assessment, Decision, Ground, Verdict
from spall_fenics.verdict.exemption import why_spalling_is_assessed
from spall_fenics.verdict.rating import Rating, fire_name, rating_label, standard_fire


class Words(NamedTuple):
    """For a criterion."""

    name: str
    unit: str
    subject: str
    remedy: str


_STRONGER = "Give it more cover or more steel, lower its load, or protect it."
_THICKER = "Make it thicker, or protect it."
CRITERIA = {
    "surface_C": Words(
        "Concrete surface", "°C", "the surface's temperature", "Give it more protection."
    ),
    "steel_C": Words(
        "Steel", "°C", "the steel's temperature", "Give it more cover, or protect it."
    ),
    "spalling_depth_mm": Words(
        "Spalling depth", "mm", "the spalling depth", "Add fibres, or protect it."
    ),
    "R": Words("R: carries its load", "min", "R", _STRONGER),
    "E": Words("E: is not spalled through", "min", "E", _THICKER),
    "I": Words("I: insulates", "min", "I", _THICKER),
    "burnout": Words("Stands until it is cold", "× load", "burnout", _STRONGER),
}
_REMEDIES = {"Shear": "Give it more or closer links, or a larger section."}
_AGAINST_SPALLING = "Add fibres or cover, or protect it."


def asked_for(case: Case) -> str:
    """Such as "REI 90" or "NFPA 502", where the run's fire and limits allow that name."""
    minutes, standard = case.required_minutes, named_standard(case)
    names = [standard] if standard else []
    if minutes and standard_fire(case):
        names.append(f"{''.join(minutes)} {max(minutes.values()):g}")
    elif minutes:
        names.append(f"{''.join(minutes)} for {max(minutes.values()):g} min of {fire_name(case)}")
    if asks_for_burnout(case):
        names.append("the burnout check")
    if case.limits and not standard:
        names.append("its limits")
    return " and ".join(names)


def left_out(checks: Iterable[Check]) -> str:
    """Those that could not be made, and why."""
    subjects: dict[str, dict[str, None]] = {}
    for check in checks:
        if check.state is State.OUT_OF_SCOPE:
            words = CRITERIA[check.criterion]
            subject = words.subject if check.name == words.name else check.name.lower()
            subjects.setdefault(check.reason, {})[subject] = None
    return "; ".join(f"{', '.join(names)}, as {why}" for why, names in subjects.items())


def rests_on_a_template(case: Case) -> str:
    """Empty if it does not."""
    if not (lacks := case.project and case.project.lacks):
        return ""
    names = lacks[0] if len(lacks) == 1 else f"{', '.join(lacks[:-1])} and {lacks[-1]}"
    return f"Its row lacks the {names}, and a template's values stand in. Give them."


def members(case: Case) -> str:
    """What an engineer would call several of them."""
    return "linings" if case.criteria and case.criteria.standard else f"{case.role.noun}s"


def in_a_hundred(chance: float) -> int:
    """Rounded down. No fit to a hundred tests can tell more than 99 in 100."""
    return min(int(100.0 * chance + 1e-9), 99)


def millimetres(depth: float) -> str:
    return "under 1 mm" if 0.0 < depth < 0.95 else f"{depth:.0f} mm"


def amount(value: float, unit: str) -> str:
    """With three figures or more."""
    decimals = 0 if abs(value) >= 100.0 else 1 if abs(value) >= 10.0 else 2
    return f"{value:z,.{decimals}f} {unit}".strip()


def how_it_fails(check: Check) -> str:
    """As in "at 72 min it fails in shear, 0.30 m from the left end (230 kN against 229 kN)"."""
    text = f"at {check.time_min or 0.0:.0f} min {check.reason}"
    if check.load_case != GIVEN_LOAD:
        text = f"under {in_words(check.load_case)}, {text}"
    if check.place:
        text += f", {check.place}"
    if check.criterion in ("R", "burnout") and check.effect and check.resistance is not None:
        effect, resistance = amount(check.effect, check.unit), amount(check.resistance, check.unit)
        if effect == resistance:
            return f"{text} (its resistance has fallen to the {effect} that it carries)"
        return f"{text} ({effect} against {resistance})"
    return text


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


@dataclass(frozen=True)
class Statement:
    case: Case
    assessment: Assessment
    decision: Decision
    allowance: Allowance | None = None
    lost_mm: float = 0.0
    """In the model's own run."""
    rating: Rating | None = None

    def _holds(self) -> str:
        """What it has been shown to hold, and with how much spalling."""
        case, depth = self.case, self.allowance.depth_mm if self.allowance else None
        name = "the rest" if left_out(self.assessment.deciding) else asked_for(case)
        holds = f"It holds {name}"
        if self.assessment.is_by_own_run:
            lost = f"with the {millimetres(self.lost_mm)} that it loses"
            most = f", and with up to {depth:g} mm lost early" if depth else ""
            return f"{holds} {lost if self.lost_mm else 'in this run, which does not spall'}{most}."
        if depth is None:
            return f"{holds} without spalling."
        if depth:
            return f"{holds} without spalling, and with up to {depth:g} mm spalled."
        if any(case.faces[face].layers for face in case.heated):
            return f"{holds} only if it does not spall, which would take its protection with it."
        return f"{holds} only if it does not spall."

    def _chance(self) -> Iterator[str]:
        assessment, chance = self.assessment, self.assessment.chance
        if chance is None or not self.allowance:
            return
        do = "stay within that" if self.allowance.depth_mm else "do not spall"
        text = f"{in_a_hundred(chance)} in 100 such {members(self.case)} {do}"
        if self.decision.ground is Ground.CHANCE:
            asked = assessment.confidence or (EVEN if assessment.is_exempt else SURE)
            text += f", and a pass needs {100.0 * asked:.3g}"
        yield f"{text}."

    def _own_run(self) -> Iterator[str]:
        if failed := self.decision.failed:
            lost = millimetres(self.lost_mm)
            yield f"The model's own run loses {lost}, and {how_it_fails(failed)}."

    def _of_a_pass(self) -> Iterator[str]:
        assessment = self.assessment
        yield self._holds()
        yield from self._chance()
        is_sure = (assessment.chance or 0.0) >= (assessment.confidence or SURE)
        if is_sure or assessment.is_by_own_run:
            return
        moisture = f"{self.case.bulk[1]:.2g} % of moisture"
        if not self.case.initial.has_moisture:
            moisture = f"an assumed {moisture}"
        yield f"At {moisture}, EN 1992-1-2:2004 asks for no assessment of its spalling."
        if assessment.chance is not None:
            yield "Fibres would improve those odds."
        elif self.case.has_odds:
            yield "Its chance of passing was not worked out, and may put it at risk."

    def _of_the_odds(self) -> Iterator[str]:
        yield self._holds()
        yield from self._chance()
        yield from self._own_run()
        if self.assessment.chance is not None or self.decision.ground is Ground.OWN_RUN_FAILED:
            yield _AGAINST_SPALLING
            return
        why = why_spalling_is_assessed(self.case)
        yield f"Spalling must be assessed {why}, and its odds were not worked out."
        if self.case.has_odds:
            yield "Run it with its allowance."
        else:
            yield 'Run it with physics = "hygrothermal" and the spalling model "flaking".'

    def _of_a_failed_check(self, failed: Check) -> Iterator[str]:
        if failed.with_spalling:
            state = f" with the {millimetres(self.lost_mm)} that it loses"
        else:
            state = ", even without spalling"
        yield f"It does not hold {asked_for(self.case) or 'its load'}{state}."
        yield sentence(how_it_fails(failed))
        if failed.with_spalling and self.allowance and self.allowance.depth_mm is not None:
            depth = self.allowance.depth_mm
            loss = f"with up to {depth:g} mm spalled" if depth else "without spalling"
            yield f"It would hold {loss}."
            yield _AGAINST_SPALLING
        else:
            yield _REMEDIES.get(failed.name, CRITERIA[failed.criterion].remedy)

    def _of_what_is_missing(self) -> Iterator[str]:
        assessment, deciding = self.assessment, self.assessment.deciding
        if assessment.cut_short:
            yield assessment.cut_short
        yield from assessment.not_computed
        if missing := left_out(deciding):
            yield f"Not assessed: {missing}."
        not_shown = [check for check in deciding if check.state is State.NOT_SHOWN]
        if not_shown and not assessment.cut_short:
            name = asked_for(self.case)
            yield f"It has not shown {name}, as {not_shown[0].reason}. Raise time.duration_min."
        if all_met(deciding) and not assessment.cut_short:
            yield self._holds()
            yield from self._chance()
            yield from self._own_run()

    def _of_nothing_asked(self) -> Iterator[str]:
        if self.rating and standard_fire(self.case):
            yield f"It reaches {rating_label(self.rating)} in this run, but no rating is asked for."
        elif self.rating and self.case.fires():
            first = min(self.rating.values(), key=lambda entry: entry.minutes)
            lasts = f"{'' if first.failed else 'at least '}{first.minutes:.0f} min"
            yield f"It lasts {lasts} of {fire_name(self.case)}, but nothing is asked of it."
        else:
            yield "Nothing is asked of it."
        yield 'Add [criteria], such as rating = "R90".'

    def _reasons(self) -> Iterator[str]:
        match self.decision:
            case Decision(ground=Ground.CHECKS_MET):
                return self._of_a_pass()
            case Decision(ground=Ground.CHECK_FAILED, failed=Check() as failed):
                return self._of_a_failed_check(failed)
            case Decision(ground=Ground.NOT_COMPUTED):
                return self._of_what_is_missing()
            case Decision(ground=Ground.NOTHING_ASKED):
                return self._of_nothing_asked()
        return self._of_the_odds()

    def __str__(self) -> str:
        sentences = [sentence(self.decision.verdict), *self._reasons()]
        if self.decision.verdict is Verdict.FAIL:
            sentences += filter(None, [self.assessment.cut_short, rests_on_a_template(self.case)])
        return " ".join(sentences)
