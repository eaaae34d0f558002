"""A member's rating and utilisation are those of its worst load case."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from spall_fenics.case.schema import Case
from spall_fenics.methods.criteria import with_the_letters_of
from spall_fenics.results.answer import Answer, WorstLoadCase
from spall_fenics.verdict.rating import Rating


def _shortest(own: Rating | None, others: Iterable[Answer]) -> Rating | None:
    if own is None:
        return None
    found = dict(own)
    for run in others:
        for letter, reached in (run.rating or {}).items():
            if reached.failed and letter in found and reached.minutes < found[letter].minutes:
                found[letter] = reached
    return found


def _first_to_fail(own: Answer, runs: Mapping[str, Answer]) -> WorstLoadCase | None:
    """None unless it loses R sooner than the case's own run does."""
    failures = [WorstLoadCase(name, run.failure) for name, run in runs.items() if run.failure]
    first = min(failures, key=lambda worst: worst.failure.minutes, default=None)
    own_minutes = (own.rating or {})["R"].minutes
    return first if first and first.failure.minutes < own_minutes else None


def under_the_worst(
    case: Case, own: Answer, runs: Mapping[str, Answer], are_intact: bool
) -> Answer:
    """`runs` are those of the other load cases, by name. `are_intact` if they have no spalling."""
    if not (runs and own.rating and "R" in own.rating):
        return own
    rating = _shortest(own.rating, runs.values()) or {}
    utilisations = [own.utilisation, *(run.utilisation for run in runs.values())]
    known = [used for used in utilisations if used is not None]
    intact = runs.values() if are_intact else ()
    return replace(
        own,
        rating=rating,
        rating_without_spalling=_shortest(own.rating_without_spalling, intact),
        criteria=with_the_letters_of(case, own.criteria, rating),
        # A run that has fallen by the required time has none.
        utilisation=max(known) if len(known) == len(utilisations) else None,
        worst_load_case=_first_to_fail(own, runs),
    )
