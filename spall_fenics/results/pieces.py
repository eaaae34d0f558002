"""A solid's fields, a rank's piece at a time, so that none has them whole while it steps."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from spall_fenics.errors import InputError
from spall_fenics.geometry.grid import Grid
from spall_fenics.physics.ops import Array, Indices
from spall_fenics.results.result import Profile
from spall_fenics.runtime.ranks import Comm, any_rank, on_root

_PIECE = 8  # a message tag
_SAME_PLACE = 1e-6  # mm


@dataclass(frozen=True, eq=False)
class Piece:
    numbers: Indices
    """Of its nodes, in the whole solid."""
    x_mm: Array
    cells: Indices
    shown: Array
    """Saved times × the fields of a profile × nodes."""
    values: Array
    """The solver's levels × its fields × nodes."""

    @classmethod
    def of(cls, numbers: Indices, profiles: Sequence[Profile], values: Array) -> Self:
        shown = np.array([list(profile.fields.values()) for profile in profiles])
        return cls(numbers, profiles[0].x_mm, profiles[0].cells, shown, values)

    def profiles(self, times: Sequence[float], names: Sequence[str]) -> list[Profile]:
        return [
            Profile(time, self.x_mm, self.cells, dict(zip(names, fields, strict=True)))
            for time, fields in zip(times, self.shown, strict=True)
        ]


def in_turn[T](comm: Comm, own: Piece, work: Callable[[Iterator[Piece]], T]) -> T | None:
    """Rank 0 works on every rank's piece, and receives each only as it comes to it. It alone gets
    the value, but all raise its error."""
    found: list[T] = []

    def receive() -> None:
        pieces = (comm.recv(source=r, tag=_PIECE) if r else own for r in range(comm.size))
        try:
            found.append(work(pieces))
        finally:
            for _ in pieces:  # after an error, their ranks are still waiting
                pass

    if comm.rank:
        comm.send(own, 0, _PIECE)
    on_root(comm, receive)
    return found[0] if found else None


def _in_one_order(x: Array, cells: Indices) -> Indices:
    """Whichever ranks had them, and each with a positive volume, as ParaView wants it."""
    cells = np.sort(cells, axis=1)
    cells = cells[np.lexsort(cells.T[::-1])]
    a, b, c, apex = x[cells.T]
    is_inside_out = (np.cross(b - a, c - a) * (apex - a)).sum(axis=1) < 0.0
    cells[is_inside_out] = cells[is_inside_out][:, [1, 0, 2, 3]]
    return cells


def whole_profiles(
    pieces: Iterable[Piece], times: Sequence[float], names: Sequence[str], mirrors: Array
) -> list[Profile]:
    """Of all the pieces, and their mirror images. `mirrors` has rows of an axis and a position."""
    parts = list(pieces)
    numbers, first = np.unique(np.concatenate([p.numbers for p in parts]), return_index=True)
    x = 1e-3 * np.concatenate([p.x_mm for p in parts])[first]
    cells = np.concatenate([numbers.searchsorted(p.numbers)[p.cells] for p in parts])
    planes = tuple((int(axis), float(position)) for axis, position in mirrors)
    grid, source = Grid(x, _in_one_order(x, cells), {}, planes).unfolded()
    shown = np.concatenate([p.shown for p in parts], axis=-1).take(first[source], axis=-1)
    return Piece(numbers[source], 1e3 * grid.x, grid.cells, shown, np.zeros(0)).profiles(
        times, names
    )


def own_piece(comm: Comm, stored: Iterator[Piece], numbers: Indices, grid: Grid) -> Piece:
    """What the `stored` pieces, which only rank 0 reads, have of these nodes."""
    x_mm = np.full(grid.x.shape, np.nan)
    shown: Any = None
    while piece := on_root(comm, lambda: next(stored, None)):
        if shown is None:
            shown = np.zeros((*piece.shown.shape[:2], len(numbers)), dtype=piece.shown.dtype)
            values = np.zeros((*piece.values.shape[:2], len(numbers)))
        _, here, there = np.intersect1d(numbers, piece.numbers, return_indices=True)
        x_mm[here], shown[..., here] = piece.x_mm[there], piece.shown[..., there]
        values[..., here] = piece.values[..., there]
    if any_rank(comm, not np.abs(x_mm - 1e3 * grid.x).max() < _SAME_PLACE):
        raise InputError("The stored run has another mesh. Run it again, with --overwrite.")
    return Piece(numbers, 1e3 * grid.x, grid.cells, shown, values)
