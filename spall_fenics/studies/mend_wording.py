"""What a search for a remedy has found, in sentences for an engineer: no key, flag or path."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from spall_fenics.case.schema import Case
from spall_fenics.methods.cold import cold_check
from spall_fenics.results.answer import Answer
from spall_fenics.studies.design import what_the_code_asks
from spall_fenics.studies.mend_signs import failure_beyond_cover, failures_without_spalling
from spall_fenics.studies.remedies import (
    BOARD,
    COVER,
    DOSE_KEY,
    FIBRES,
    Remedy,
    protection_mm,
    remedies_for,
)
from spall_fenics.studies.verdicts import is_sound
from spall_fenics.verdict.check import Check, State, first_failure, of_analysis
from spall_fenics.verdict.criteria import beyond_this_fire
from spall_fenics.verdict.decision import Verdict
from spall_fenics.verdict.wording import CRITERIA, rests_on_a_template

_NAMES = {COVER: "more cover", FIBRES: "fibres", BOARD: "a board"}
_TOO_HOT = {"surface_C": "the surface", "steel_C": "the steel"}
_STRONGER = "Give it more steel or a larger section, or lower its load."
_MAKERS_TESTS = "Check that thickness against the maker's tests in this fire."


@dataclass(frozen=True)
class Words:
    statement: str
    next: str = ""


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _is_protected(case: Case) -> bool:
    return all(protection_mm(case.faces[name]) for name in case.heated)


def _named(case: Case, by: str, value: float) -> str:
    if by == COVER:
        return f"a cover of {value:g} mm"
    if by == FIBRES:
        return f"{value:g} kg/m³ of fibres"
    if _is_protected(case):
        return f"a thickness of {value:g} mm for its protection"
    where = "" if len(case.heated) == 1 else " on each heated face"
    return f"a calcium silicate board of {value:g} mm{where}"


def _still(failed: Check) -> str:
    """As in "the surface still passes 380 °C"."""
    when = f"at {failed.time_min or 0.0:.0f} min"
    if failed.criterion in _TOO_HOT and failed.resistance is not None:
        return f"{_TOO_HOT[failed.criterion]} still passes {failed.resistance:g} °C"
    if failed.criterion == "spalling_depth_mm" and failed.resistance is not None:
        limit = failed.resistance
        return f"it still loses more than {limit:g} mm" if limit else "it still spalls"
    if failed.reason.startswith("its far face"):
        return f"its far face still gets too hot {when}"
    if failed.reason.startswith("it "):
        return f"it still {failed.reason.removeprefix('it ')} {when}"
    return f"{failed.reason} {when}"


def _what_fails(answer: Answer) -> str:
    """Every limit that it passes without spalling, and the first of its other failures."""
    if answer.status == "overloaded":
        return "it cannot carry its load even before the fire"
    if failed := failures_without_spalling(answer):
        limits = [check for check in failed if check.criterion in _TOO_HOT]
        other = first_failure(check for check in failed if check not in limits)
        return " and ".join(dict.fromkeys(map(_still, [*limits, *filter(None, [other])])))
    if any(check.state is State.NOT_SHOWN for check in of_analysis(answer.checks)):
        return "its fire ends before the time that is asked of it"
    if not any(check.state is not State.OUT_OF_SCOPE for check in of_analysis(answer.checks)):
        return "nothing that is asked of it can be checked"
    return "it is still too likely to spall by more than it can lose"


def _why_it_is_no_pass(case: Case, answer: Answer) -> Iterator[str]:
    """Of a member that meets every check that could be made."""
    yield from beyond_this_fire(case)
    yield rests_on_a_template(case)
    left_out = (check for check in of_analysis(answer.checks) if check.state is State.OUT_OF_SCOPE)
    subjects = dict.fromkeys(
        CRITERIA[check.criterion].subject
        if check.name == CRITERIA[check.criterion].name
        else check.name.lower()
        for check in left_out
    )
    if subjects:
        yield f"Not assessed: {', '.join(subjects)}."
    if answer.verdict is Verdict.AT_RISK:
        yield "Its spalling must be assessed, and this analysis gives no odds of that."


def _what_to_try(case: Case, by: str, answer: Answer) -> str:
    """The other remedies that act on what fails in this answer."""
    failed = failures_without_spalling(answer)
    if answer.status == "overloaded":
        return _STRONGER
    if not failed and any(check.state is State.NOT_SHOWN for check in answer.checks):
        return "Let the fire run for longer."
    if failure_beyond_cover(answer):
        useful = [BOARD]
    elif failed:
        useful = [COVER, BOARD]
    else:
        useful = [FIBRES, BOARD]
    possible = remedies_for(case)
    names = _NAMES | {BOARD: "thicker protection"} if _is_protected(case) else _NAMES
    if others := [names[other] for other in useful if other != by and other in possible]:
        return f"Try {' or '.join(others)}."
    if any(check.criterion in ("R", "burnout") for check in failed):
        return _STRONGER
    return "Try a thicker member, or a protection that insulates better."


def _of_the_cold_design(before: Case, after: Case) -> Words:
    """It is no part of the verdict, but more cover may be what breaks it."""
    check = cold_check(after)
    if not check or check.state is State.MET:
        return Words("")
    used = f"{check.utilisation:.2f}" if check.utilisation else "far above 1"
    was_met = (earlier := cold_check(before)) and earlier.state is State.MET
    fails = "then fails" if was_met else "fails"
    return Words(f"But its cold design {fails}, with a utilisation of {used}.", _STRONGER)


def not_needed(case: Case, by: str) -> Words:
    needs = {COVER: "no more cover", FIBRES: "no fibres", BOARD: "no board"}
    if case.concrete and case.concrete.pp_fibres_kg_m3:
        needs[FIBRES] = "no more fibres"
    if _is_protected(case):
        needs[BOARD] = "no more protection"
    note = what_the_code_asks(case, DOSE_KEY) if by == FIBRES else ""
    return Words(_joined(f"It passes as it is, and needs {needs[by]}.", note))


def has_done_all(case: Case, by: str, answer: Answer) -> Words:
    """The member as it is already has what this remedy could give it."""
    if is_sound(case, answer):
        holds = f"It holds as it is, and {_NAMES[by]} would not make it a pass."
        return Words(_joined(holds, *_why_it_is_no_pass(case, answer)))
    more = "more fibres" if case.concrete and case.concrete.pp_fibres_kg_m3 else "fibres"
    statement = f"It is unlikely to spall, so {more} do not help: {_what_fails(answer)}."
    return Words(statement, _what_to_try(case, by, answer))


def none_helps(case: Case, by: str, tried: Sequence[tuple[Remedy, Answer]]) -> Words:
    """What was tried is in rising order, and starts with the member as it is."""
    standing = [(remedy, answer) for remedy, answer in tried if answer.status != "overloaded"]
    if tried[0][1].status == "overloaded":
        return Words("It cannot carry its load even before the fire.", _STRONGER)
    last, answer = standing[-1]
    no_help = {
        COVER: "More cover does not make it pass",
        FIBRES: "Fibres do not make it pass",
        BOARD: "No usual thickness of protection makes it pass",
    }[by]
    if by == COVER and (too_hot := failure_beyond_cover(answer)):
        statement = f"{no_help}: wherever the bars lie, {_still(too_hot)}."
    elif last.changes:
        statement = f"{no_help}. With {_named(case, by, last.value)}, {_what_fails(answer)}."
    else:
        statement = f"{no_help}."
    if len(standing) < len(tried):
        falls = _named(case, by, tried[len(standing)][0].value)
        statement += f" With {falls}, it cannot carry its load even before the fire."
    return Words(statement, _what_to_try(case, by, answer))


def found(case: Case, by: str, remedy: Remedy, answer: Answer) -> Words:
    named, mended = _capital(_named(case, by, remedy.value)), remedy.case
    make = "make" if by == FIBRES else "makes"
    code = what_the_code_asks(mended, DOSE_KEY) if by == FIBRES else ""
    if not is_sound(mended, answer):
        statement = f"{named} stop the spalling, but {_what_fails(answer)}."
        return Words(_joined(statement, code), _what_to_try(mended, by, answer))
    if answer.verdict is Verdict.PASS:
        statement = f"{named} {make} it pass."
    else:
        holds = f"{named} {make} it hold, but that is not yet a pass."
        statement = _joined(holds, *_why_it_is_no_pass(mended, answer))
    cold = _of_the_cold_design(case, mended)
    advice = _joined(cold.next, _MAKERS_TESTS if by == BOARD else "")
    return Words(_joined(statement, cold.statement, code), advice)
