"""What a report says and draws of a member's regions."""

from collections.abc import Iterator

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.physics.ops import Array
from spall_fenics.report.colours import INERT, OTHER_CONCRETES
from spall_fenics.results.answer import Answer

_OF_A_STRIP = np.array([[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]])


def concrete_in_words(case: Case) -> str:
    if not (concrete := case.concrete):
        return ""
    strength = f"mean strength {concrete.compressive_strength_MPa:g} MPa"
    fibres = f"{concrete.pp_fibres_kg_m3:.3g} kg/m³ of" if concrete.pp_fibres_kg_m3 else "no"
    words = f"{concrete.grade or ''} {strength}, {case.bulk[1]:.2g} % moisture, {fibres} fibres"
    return words.strip()


def regions_in_words(case: Case) -> Iterator[tuple[str, str]]:
    """Each one's name, and what it is made of."""
    for (name, region), own in zip((case.regions or {}).items(), case.by_region[1:], strict=True):
        made_of = concrete_in_words(own) or "concrete"
        if region.inert:
            made_of = f"{region.inert.material or 'a material'}, which only conducts heat"
        yield name, f"down to {region.to_mm:g} mm, {made_of}" if region.to_mm else made_of


def region_findings(answer: Answer) -> Iterator[tuple[str, str]]:
    for peak in answer.regions or ():
        text = f"up to {peak.peak_C:.0f} °C"
        if peak.peak_pressure_MPa is not None and (place := peak.peak_pressure_at_mm):
            at = ", ".join(f"{x:.1f}" for x in place)
            where = f"{at} mm under the original face" if len(place) == 1 else f"({at}) mm"
            text += f"; {peak.peak_pressure_MPa:.2f} MPa at {where}"
            text += f" after {peak.peak_pressure_min:.3g} min; F up to {peak.peak_failure:.2f}"
        yield f"In {peak.name}" if peak.name else "In the main concrete", text


def region_shapes_mm(case: Case) -> Iterator[tuple[Array, str]]:
    """Outlines to fill in this order, and their colours."""
    import shapely

    regions = list((case.regions or {}).values())
    colours = [
        INERT if region.inert else OTHER_CONCRETES[number % len(OTHER_CONCRETES)]
        for number, region in enumerate(regions)
    ]
    if thickness := case.geometry.thickness_mm:
        for depth, colour in sorted(zip((r.to_mm for r in regions), colours, strict=True))[::-1]:
            yield _OF_A_STRIP * np.array([thickness, depth]), colour
        return
    for region, colour in zip(regions, colours, strict=True):
        inside = region.polygon().intersection(case.geometry.polygon())
        for part in (part for part in shapely.get_parts(inside) if part.area):
            # One ring that goes in to each hole and back, the other way round.
            outer, *holes = map(shapely.get_coordinates, shapely.get_rings(shapely.normalize(part)))
            yield (
                1e3 * np.concatenate([outer, *(np.vstack([hole, outer[0]]) for hole in holes)]),
                colour,
            )
