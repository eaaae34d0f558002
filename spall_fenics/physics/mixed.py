"""Several concretes as one, whose constants and laws differ from point to point."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from spall_fenics.physics import shipped_laws
from spall_fenics.physics.concrete import Concrete
from spall_fenics.physics.law import Law
from spall_fenics.physics.ops import Indices, Value


def chosen(values: Sequence[Value], regions: Indices) -> Value:
    """At each point, the one of these values or arrays that is its region's."""
    found = values[0]
    for number, value in enumerate(values[1:], 1):
        found = np.where(regions == number, value, found)
    return found


def _law_of(concrete: Concrete, kind: str, state: Any) -> Value:
    if kind in concrete.laws:
        return concrete.laws[kind](state)
    return 0.0 if kind == "criterion" else shipped_laws.default(kind)(state)


def _each_by_its_own(concretes: Sequence[Concrete], regions: Indices, kind: str, state: Any) -> Any:
    values = [_law_of(concrete, kind, state) for concrete in concretes]
    if isinstance(values[0], tuple):
        return tuple(chosen(part, regions) for part in zip(*values, strict=True))
    return chosen(values, regions)


def mixed(concretes: Sequence[Concrete], regions: Indices) -> Concrete:
    """For arrays of points only; the forms are given one concrete at a time. Where a concrete has
    no criterion of its own, that law gives 0."""
    if len(concretes) == 1:
        return concretes[0]
    numbers: dict[str, Any] = {}
    for name in concretes[0].numbers:
        table = np.array([getattr(concrete, name) for concrete in concretes], dtype=float)
        numbers[name] = table[regions] if table.ndim == 1 else [row[regions] for row in table.T]
    kinds = sorted({kind for concrete in concretes for kind in concrete.laws})
    laws = {kind: Law(partial(_each_by_its_own, concretes, regions, kind)) for kind in kinds}
    return replace(concretes[0], **numbers, laws=laws)
