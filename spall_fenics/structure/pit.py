"""Where the deepest pit of a beam or a column lies: in one place, the worst."""

import numpy as np

from spall_fenics.physics.ops import Array, Flags
from spall_fenics.structure.frame import Frame
from spall_fenics.structure.member import Equilibrium, Member
from spall_fenics.structure.panel import Panel
from spall_fenics.structure.snapshot import Heat, Snapshot
from spall_fenics.structure.stiffness import downhill

_SMALL = 1e-6  # of strain
_CLEARLY_WORSE = 1.1
"""Another place must be this much worse, or the pit would hop between equal ones."""


def _work_of_bars(equilibrium: Equilibrium) -> Array:
    """Problems × bars: the work that a unit of stress in each does, as the member gives way under
    a little more load. By virtual work, that is what its strength is worth to the capacity."""
    structure, x, steel = equilibrium.trial, equilibrium.x, equilibrium.trial.section.steel
    assert steel is not None and not isinstance(structure, Panel)
    (_, tangent), (_, loads, softening) = structure.resistance(x), structure.loading(x)
    (move,), _ = downhill(tangent - softening, structure.elastic, loads)
    move = move * _SMALL / structure.strain_of(move).max()
    strains = (structure.planes(x + move) - structure.planes(x)) @ steel.levers
    if isinstance(structure, Frame):
        strains = strains * structure.model.lengths[structure.model.is_heated, None]
    return np.atleast_2d((np.abs(strains) * steel.areas).sum(axis=-2))


def worst_place[S: Heat](member: Member, equilibrium: Equilibrium, snapshot: Snapshot[S]) -> Flags:
    """The bars under it. It lies over one, and over those within its own depth of that one.

    In a slab or a wall there are none. Their bars share the load across the width, so a pit over
    some of them counts through the mean.
    """
    case, bars, depth = member.case, member.bars, snapshot.state.domain.spalling_depth
    beyond = case.spalling_model.pit_beyond(depth)
    if case.role.is_strip or not (beyond and len(bars.x)):
        return np.zeros(len(bars.x), dtype=bool)
    mean, pit = (
        bars.fibres(heat.T_max).strength for heat in (snapshot.under_mean, snapshot.under_pit)
    )
    is_under: Flags = np.linalg.norm(bars.x[:, None] - bars.x, axis=-1) <= depth + beyond
    losses = ((_work_of_bars(equilibrium) * (mean - pit)) @ is_under).max(axis=0)
    if not losses.max() > 0.0:  # no bar has lost strength to it yet
        return snapshot.is_pitted
    return np.array(
        is_under[np.where(snapshot.is_pitted, _CLEARLY_WORSE * losses, losses).argmax()]
    )
