"""The verdicts of a search's values, each from as few runs as decide it.

A value needs its own run, the run without spalling, and a trial at the depth that its odds ask
for. That gives the verdict of the whole allowance wherever a greater loss is never better.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from spall_fenics.case.given_spalling import with_given_spalling
from spall_fenics.case.schema import Case
from spall_fenics.case.write import case_toml
from spall_fenics.further_runs import FurtherRuns, further_case
from spall_fenics.job import BETWEEN_TASKS, Job
from spall_fenics.judgement import chances_asked_of, judged
from spall_fenics.results.answer import Answer
from spall_fenics.results.result import Record
from spall_fenics.runtime.ranks import alone, on_root
from spall_fenics.structure.member import refuse_overload
from spall_fenics.studies.identity import run_digest
from spall_fenics.studies.pool import Outcome, Pool, Stopped, Tick, guarded
from spall_fenics.verdict.check import all_met, first_failure, of_analysis

_CLEARLY_EARLY = 0.9  # of the required minutes


def is_sound(case: Case, answer: Answer) -> bool:
    """Whether it meets every check that could be made, with the odds of a pass if it has any."""
    chance = answer.pass_probability or 0.0
    has_the_odds = not case.has_odds or chance >= chances_asked_of(case)[0]
    return answer.is_finished and all_met(of_analysis(answer.checks)) and has_the_odds


def _fails_early(case: Case, answer: Answer) -> bool:
    """So early that the finer cells and steps of the case's own run could not make it hold."""
    if not (answer.is_finished and (failed := first_failure(of_analysis(answer.checks)))):
        return False
    asked_min = case.required_minutes.get(failed.criterion)
    return bool(asked_min and (failed.time_min or 0.0) < _CLEARLY_EARLY * asked_min)


@dataclass
class _BriefRuns:
    """Each is made once."""

    tick: Tick
    _made: dict[tuple[str, bool], Record] = field(default_factory=dict)

    def record(self, case: Case, stage: str, until_it_fails: bool = False) -> Record:
        if (key := (case_toml(case), until_it_fails)) not in self._made:
            job = Job(case, alone(), self.tick, replays=BETWEEN_TASKS)
            ended = job.simulate(stage=stage, brief=True, until_it_fails=until_it_fails)
            self._made[key] = ended.result
        return self._made[key]

    def answer(self, case: Case, stage: str, until_it_fails: bool) -> Answer:
        return self.record(case, stage, until_it_fails).answer


@dataclass(frozen=True)
class _Verdict:
    case: Case
    confirm: bool
    intact_first: bool

    def _work(self, runs: _BriefRuns) -> Outcome:
        case = self.case
        refuse_overload(case)
        if self.intact_first and case.has_odds:
            without_spalling = further_case(case, with_given_spalling(case, None))
            intact = runs.record(without_spalling, "Without spalling")
            if _fails_early(case, intact.answer):
                return Outcome(intact.with_answer(judged(case, intact.answer)).summary)
        own = Job(case, alone(), runs.tick).simulate(brief=True).result
        answer = own.answer
        if answer.is_finished:
            further = FurtherRuns(case, answer, alone(), runs.answer)
            answer = further.for_a_verdict()
            if self.confirm and case.has_odds and is_sound(case, answer):
                answer = further.with_its_allowance()
        answer = judged(case, answer)
        if not answer.allowance:  # a bound must not be read as the chance
            answer = replace(answer, pass_probability=None)
        return Outcome(own.with_answer(answer).summary)

    def __call__(self, tick: Tick) -> Outcome:
        return guarded(lambda: self._work(_BriefRuns(tick)))


def verdicts(
    pool: Pool, cases: Sequence[Case], confirm: bool = False, intact_first: bool = False
) -> list[Outcome]:
    """Raises Stopped.

    With `confirm`, a case that seems sound goes on to its whole allowance. The others have neither
    an allowance nor a chance of passing. With `intact_first`, a case that clearly fails without
    spalling is spared its own run, and its outcome is that of the run without spalling.
    """
    asked = ("verdict", confirm, intact_first)
    keys = on_root(pool.comm, lambda: [run_digest(case, *asked) for case in cases])
    tasks = {
        key: _Verdict(case, confirm, intact_first) for key, case in zip(keys, cases, strict=True)
    }
    outcomes = pool.carry_out(tasks)
    if pool.stopped():
        raise Stopped
    return [outcomes[key] for key in keys]
