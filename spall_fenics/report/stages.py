"""What can be said of a member before all of its answer is known."""

from spall_fenics.case.schema import Case
from spall_fenics.results.answer import Answer
from spall_fenics.verdict.check import all_met, first_failure, of_analysis
from spall_fenics.verdict.wording import asked_for, how_it_fails, sentence


def without_spalling(case: Case, answer: Answer) -> str:
    """Of one run. Empty unless it has lost no concrete, and has checks that settle something."""
    if answer.spalling_depth_mm or not answer.is_finished:
        return ""
    checks, asked = of_analysis(answer.checks), asked_for(case)
    if failed := first_failure(checks):
        return f"Without spalling, it does not hold {asked}. {sentence(how_it_fails(failed))}"
    if not all_met(checks):
        return ""
    used = f", with a utilisation of {answer.utilisation:.2f}" if answer.utilisation else ""
    return f"Without spalling, it holds {asked}{used}. This is not yet the verdict."
