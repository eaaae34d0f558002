"""The verdicts of a search's values, each from as few runs as decide it.

A value needs its own run, the run without spalling, and a trial at the depth that its odds ask
for. That gives the verdict of the whole allowance wherever a greater loss is never better.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from spall_fenics.case.schema import Case
from spall_fenics.further_runs import FurtherRuns
from spall_fenics.job import Job
from spall_fenics.judgement import chances_asked_of, judged
from spall_fenics.results.answer import Answer
from spall_fenics.runtime.ranks import alone, on_root
from spall_fenics.structure.member import refuse_overload
from spall_fenics.studies.identity import run_digest
from spall_fenics.studies.pool import Outcome, Pool, Stopped, Tick, guarded
from spall_fenics.verdict.check import all_met, of_analysis


def is_sound(case: Case, answer: Answer) -> bool:
    """Whether it meets every check that could be made, with the odds of a pass if it has any."""
    chance = answer.pass_probability or 0.0
    has_the_odds = not case.has_odds or chance >= chances_asked_of(case)[0]
    return answer.is_finished and all_met(of_analysis(answer.checks)) and has_the_odds


@dataclass(frozen=True)
class _Verdict:
    case: Case
    confirm: bool

    def _work(self, tick: Tick) -> Outcome:
        def briefly(case: Case, stage: str, until_it_fails: bool) -> Answer:
            job = Job(case, alone(), tick)
            return job.simulate(
                stage=stage, brief=True, until_it_fails=until_it_fails
            ).result.answer

        case = self.case
        refuse_overload(case)
        own = Job(case, alone(), tick).simulate(brief=True).result
        answer = own.answer
        if answer.is_finished:
            further = FurtherRuns(case, answer, alone(), briefly)
            answer = further.for_a_verdict()
            if self.confirm and case.has_odds and is_sound(case, answer):
                answer = further.with_its_allowance()
        answer = judged(case, answer)
        if not answer.allowance:  # a bound must not be read as the chance
            answer = replace(answer, pass_probability=None)
        return Outcome(own.with_answer(answer).summary)

    def __call__(self, tick: Tick) -> Outcome:
        return guarded(lambda: self._work(tick))


def verdicts(pool: Pool, cases: Sequence[Case], confirm: bool = False) -> list[Outcome]:
    """With `confirm`, a case that seems sound goes on to its whole allowance. The others have
    neither an allowance nor a chance of passing. Raises Stopped."""
    keys = on_root(pool.comm, lambda: [run_digest(case, "verdict", confirm) for case in cases])
    tasks = {key: _Verdict(case, confirm) for key, case in zip(keys, cases, strict=True)}
    outcomes = pool.carry_out(tasks)
    if pool.stopped():
        raise Stopped
    return [outcomes[key] for key in keys]
