"""The least cover, dose of fibres or board with which a member passes."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from math import ceil, log
from pathlib import Path
from typing import Any

from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError, RunError
from spall_fenics.results.answer import Answer
from spall_fenics.results.files import write_json
from spall_fenics.results.folder import remove, write_case
from spall_fenics.studies import mend_wording as words
from spall_fenics.studies.identity import Digest
from spall_fenics.studies.mend_signs import failure_beyond_cover, has_no_spalling, is_past_its_best
from spall_fenics.studies.pool import Pool
from spall_fenics.studies.remedies import BOARD, COVER, FIBRES, UNITS, Changes, Remedy, values_of
from spall_fenics.studies.verdicts import is_sound, verdicts
from spall_fenics.verdict.criteria import has_criteria
from spall_fenics.verdict.decision import Verdict

FORMAT = 1
FOUND, NOT_NEEDED, NONE_HELPS = "found", "not needed", "none helps"
_WHY_NOT = {
    COVER: "more cover needs a check of its load or its steel, and bars on the fire's side that "
    "are placed by cover_mm or depth_mm and have room to move in",
    FIBRES: "fibres need a [concrete] with under 4 kg/m³, and a model that predicts its spalling",
    BOARD: "a board needs a face in a fire that can take a layer, with under 60 mm of protection",
}


@dataclass(frozen=True, kw_only=True)
class Finding:
    """As in mend.json."""

    format: int = FORMAT
    by: str
    outcome: str
    value: float | None = None
    unit: str
    changes: Changes = field(default_factory=dict)
    verdict: str | None = None
    statement: str
    next: str


@dataclass
class Mend:
    case: Case
    by: str
    remedies: list[Remedy]
    """In rising order. The first is the case as it is."""
    on_round: Callable[[int], None] | None = None
    """Told, as each round of runs starts, how many may be left with this one."""
    _answers: dict[int, Answer] = field(default_factory=dict)
    """By their places among the remedies."""

    @classmethod
    def plan(cls, case: Case, by: str) -> "Mend":
        if by not in UNITS:
            raise InputError(f"--by: must be cover, fibres or board, not {by!r:.40}.")
        if not has_criteria(case):
            fix = 'Add [criteria], with standard = "nfpa502", a rating or a limit'
            raise InputError(f"{case._name}: has no criteria to pass. {fix}.")
        if not (remedies := list(values_of(case, by))):
            raise InputError(f"{case._name}: {_WHY_NOT[by]}. Choose another --by.")
        return cls(case, by, [Remedy(0.0, {}, case), *remedies])

    @property
    def name(self) -> str:
        return f"{self.case._name}-{self.by}"

    def identity(self, digest: Digest) -> str:
        return digest(self.case, "mend", self.by)

    def _try(self, pool: Pool, places: list[int], most_rounds: int) -> None:
        if self.on_round:
            self.on_round(most_rounds)
        cases = [self.remedies[place].case for place in places]
        # Fibres are judged by their own run even where the member fails without spalling.
        outcomes = verdicts(pool, cases, confirm=True, intact_first=self.by != FIBRES)
        self._answers |= {at: one.answer for at, one in zip(places, outcomes, strict=True)}

    def _serves(self, place: int) -> bool:
        """Fibres have done all that they can once it does not spall."""
        case, answer = self.remedies[place].case, self._answers[place]
        return is_sound(case, answer) or (self.by == FIBRES and has_no_spalling(case, answer))

    def _step_by_step(self, pool: Pool) -> int | None:
        """For cover, which costs lever arm: what passes may lie between two values that fail."""
        count, at_once = len(self.remedies), pool.jobs * pool.comm.size
        for place in range(count):
            if place not in self._answers:
                places = list(range(place, min(place + at_once, count)))
                self._try(pool, places, ceil((count - place) / at_once))
            if self._serves(place):
                return place
            if self._is_the_last_cover(place):
                # What is said must not depend on how many ran at once.
                self._answers = {at: self._answers[at] for at in range(place + 1)}
                break
        return None

    def _is_the_last_cover(self, place: int) -> bool:
        answer = self._answers[place]
        if answer.status == "overloaded" or failure_beyond_cover(answer):
            return True
        return place > 0 and is_past_its_best(self._answers[place - 1], answer)

    def _by_narrowing(self, pool: Pool) -> int | None:
        """For fibres and boards, of which more is better. The first round has the case itself."""
        count = len(self.remedies)
        failing, serving = -1, count
        while (gap := serving - failing) > 1:
            shares = (n / (pool.width + 1) for n in range(1, pool.width + 1))
            places = sorted({failing + ceil(share * (gap - 1)) for share in shares})
            rounds = ceil(log(gap, pool.width + 1))
            if not self._answers:
                places, rounds = sorted({0, *places[:-1]}), rounds + 1
            self._try(pool, places, rounds)
            if self._answers[0].status == "overloaded":
                return None
            serving = min(filter(self._serves, places), default=serving)
            failing = max((place for place in places if place < serving), default=failing)
        return serving if serving < count else None

    def _finding(self, outcome: str, said: words.Words, **found: Any) -> Finding:
        return Finding(
            by=self.by,
            outcome=outcome,
            unit=UNITS[self.by],
            statement=said.statement,
            next=said.next,
            **found,
        )

    def _refuse_failed_runs(self, least: int | None) -> None:
        """A value that was not computed is neither known to pass nor known to fail."""
        deciding = self._answers if least is None else {least - 1} & self._answers.keys()
        for place in sorted(deciding):
            if (answer := self._answers[place]).status == "failed":
                value = f"with {self.remedies[place].value:g} {UNITS[self.by]}"
                which = value if place else "of the member as it is"
                raise RunError(f"The run {which} gave no answer. {' '.join(answer.warnings[:1])}")

    def run(self, pool: Pool) -> Finding:
        least = self._step_by_step(pool) if self.by == COVER else self._by_narrowing(pool)
        self._refuse_failed_runs(least)
        as_it_is = self._answers[0]
        if as_it_is.verdict is Verdict.PASS:
            return self._finding(NOT_NEEDED, words.not_needed(self.case, self.by))
        if least == 0:
            return self._finding(NONE_HELPS, words.has_done_all(self.case, self.by, as_it_is))
        if least is None:
            tried = [(self.remedies[at], answer) for at, answer in sorted(self._answers.items())]
            return self._finding(NONE_HELPS, words.none_helps(self.case, self.by, tried))
        remedy, answer = self.remedies[least], self._answers[least]
        return self._finding(
            FOUND,
            words.found(self.case, self.by, remedy, answer),
            value=remedy.value,
            changes=remedy.changes,
            verdict=str(answer.verdict),
        )

    def write(self, out: Path, found: Finding, report: bool) -> None:
        if found.outcome == FOUND:
            mended = next(one.case for one in self.remedies if one.changes == found.changes)
            write_case(out / "mended.toml", mended)
        else:
            remove(out, ["mended.toml"])
        write_json(out / "mend.json", asdict(found))
