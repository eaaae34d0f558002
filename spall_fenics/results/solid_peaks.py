"""Where things happen in a solid, which has no depth to show for them."""

from spall_fenics.results.answer import SolidFigures
from spall_fenics.solver.state import State

type Places = dict[str, list[float]]
"""In m: of the greatest "pressure" and "failure" so far, and of the "onset"."""

_FIELDS = {"pressure": "P", "failure": "F"}


def moved(places: Places, peak_times: dict[str, float], state: State) -> Places:
    """With those of the peaks that this state has set. All ranks must call it."""
    grid, fields, found = state.domain.grid, state.fields, dict(places)
    for name, field in _FIELDS.items():
        if peak_times.get(name) == state.time:
            found[name] = grid.peak(fields[field])[1].tolist()
    if state.onset is not None and "onset" not in found:
        found["onset"] = grid.peak(fields["F"])[1].tolist()
    return found


def solid_figures(places: Places, state: State) -> SolidFigures:
    def in_mm(name: str) -> tuple[float, ...] | None:
        return tuple(round(1e3 * x, 6) for x in places[name]) if name in places else None

    grid = state.domain.grid
    assert grid.share
    return SolidFigures(
        nodes=int(grid.share.nodes.size_global),
        copies=grid.copies,
        first_failure_min=None if state.onset is None else state.onset / 60.0,
        first_failure_at_mm=in_mm("onset"),
        peak_failure_at_mm=in_mm("failure"),
        peak_pressure_at_mm=in_mm("pressure"),
    )
