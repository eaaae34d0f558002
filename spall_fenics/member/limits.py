"""What cannot be computed. The README, the manual and the calculation all show this one list."""

from typing import NamedTuple


class Limit(NamedTuple):
    words: str
    of: tuple[str, ...]
    """The members that it bears on, by their nouns."""


_ALL = ("slab", "beam", "column", "wall", "lining")
CANNOT_BE_COMPUTED = (
    Limit("Flat slabs, and their punching at columns or under point loads", ("slab",)),
    Limit("Hollow-core units, whose webs split and whose strands slip", ("slab", "beam")),
    Limit("Unbonded tendons", ("slab", "beam")),
    Limit("Bond and anchorage of bars and tendons", _ALL),
    Limit("Torsion, and the sideways buckling of a beam", ("beam",)),
    Limit("The buckling of bars that spalling has laid bare", ("column", "wall", "lining")),
    Limit("The surrounding frame, its sway and its connections", _ALL[:4]),
    Limit("The strength of a lining's joints, and a failure of the ground", ("lining",)),
    Limit("Lightweight concrete", ()),
)


def limits_of(noun: str) -> list[str]:
    return [limit.words for limit in CANNOT_BE_COMPUTED if noun in limit.of]
