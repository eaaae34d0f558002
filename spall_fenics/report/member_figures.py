"""A whole member: its deflected shape, and its forces along it and through the fire."""

from typing import Any

import numpy as np

from spall_fenics.member.kinds import Ring
from spall_fenics.report.plotting import FIRE, GREY, INK, Picture, dashes, legend, panels, shade
from spall_fenics.results.result import Record

_RING_BULGE = 0.12  # of the radius: the greatest displacement, as drawn


def _ring(axes: Any, shapes: list[dict[str, Any]], looks: list[dict[str, Any]]) -> None:
    nodes, moved = np.array(shapes[0]["nodes_m"]), 1e-3 * np.array([s["moved_mm"] for s in shapes])
    scale = float(f"{_RING_BULGE * nodes.max() / max(np.abs(moved).max(), 1e-6):.1g}")

    def whole(half: Any) -> Any:
        return np.vstack([half, half[::-1] * [-1.0, 1.0]]).T

    axes.plot(*whole(nodes), color=GREY, linewidth=0.8)
    for own, look in zip(moved, looks, strict=True):
        axes.plot(*whole(nodes + scale * own), **look)
    axes.set(title=f"Shape, displacements × {scale:g}", xlabel="m")
    axes.set_aspect("equal", adjustable="datalim")


def along_the_member(result: Record) -> Picture:
    case, shapes = result.case, result.answer.shapes or []
    role, is_ring = case.role, isinstance(case.role, Ring)
    figure, (shape, moment, force, shear) = panels(4, height=2.9, below=0.5)
    looks = [
        {
            "color": shade(n, len(shapes)),
            "linestyle": dashes(n),
            "label": f"{s['time_min']:.0f} min",
        }
        for n, s in enumerate(shapes)
    ]
    label = "Degrees from the crown" if is_ring else "From the left end (m)"
    if is_ring:
        _ring(shape, shapes, looks)
    else:
        for own, look in zip(shapes, looks, strict=True):
            shape.plot(np.array(own["nodes_m"])[:, 0], np.array(own["moved_mm"])[:, 1], **look)
        supports = np.array(role.spans.supports_m if role.spans else [])
        shape.plot(supports, 0.0 * supports, "^", color=INK)
        shape.set(title="Deflected shape", xlabel=label, ylabel="mm")
    drawn = (
        (moment, "moment_kNm", "Moment, drawn on its stretched side", "kNm"),
        (force, "force_kN", "Compression", "kN"),
        (shear, "shear_kN", "Shear", "kN"),
    )
    for axes, name, title, unit in drawn:
        for own, look in zip(shapes, looks, strict=True):
            along = np.array(own["along_m"])
            axes.plot(
                along * (180.0 / (along[0] + along[-1]) if is_ring else 1.0), own[name], **look
            )
        axes.axhline(0.0, color=GREY, linewidth=0.8)
        axes.set(title=title, xlabel=label, ylabel=role.unit(unit))
    moment.invert_yaxis()
    if max(np.abs(own["force_kN"]).max() for own in shapes) < 10.0:  # next to nothing
        force.set_ylim(-50.0, 50.0)
    legend(force, columns=4)
    caption = "A positive moment stretches the heated face; a negative one hogs."
    return Picture("Along the member", figure, caption)


def through_the_fire(result: Record) -> Picture:
    history, role = result.history, result.case.role
    figure, (capacity, moments, force, deflection) = panels(4, height=2.7)
    (unit, load), minutes = result.case.measured_load, history["time_s"] / 60.0
    capacity.plot(minutes, history[f"capacity_{unit}"], color=INK)
    capacity.axhline(load, color=FIRE, linestyle="--", linewidth=1.2)
    shown = role.spread_unit
    capacity.set(title="The load that it could carry, and its own", ylabel=shown, ylim=(0, None))
    moments.plot(minutes, history["max_moment_kNm"], color=INK)
    moments.plot(minutes, history["min_moment_kNm"], color=FIRE, linestyle="--")
    moments.set(title="Greatest and least moment", ylabel=role.unit("kNm"))
    force.plot(minutes, history["force_kN"], color=INK)
    force.set(title="Greatest compression", ylabel=role.unit("kN"))
    force.set_ylim(min(force.get_ylim()[0], 0.0), max(force.get_ylim()[1], 50.0))
    deflection.plot(minutes, history["deflection_mm"], color=INK)
    deflection.set(title="Greatest displacement", ylabel="mm", ylim=(0, None))
    for axes in (capacity, moments, force, deflection):
        axes.set(xlabel="Time (min)", xlim=(0.0, minutes[-1]))
    caption = "The capacity is the first peak as the load grows, so a hinge that breaks may end it."
    return Picture("Through the fire", figure, caption)
