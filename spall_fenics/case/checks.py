"""The checks that span a case's tables."""

from difflib import get_close_matches

from spall_fenics.case import tables
from spall_fenics.case.described import Described
from spall_fenics.case.shape import MOST_NODES
from spall_fenics.keys import KeyProblem
from spall_fenics.physics.fires import too_short

MOST_VALUES = 20_000_000  # in history.csv
NO_PROBABILITY = (
    'needs a probability, which only model = "flaking" gives, and not by conduction. Choose that '
    "model, or go by the allowance"
)


def check_faces(case: Described) -> None:
    names = case.geometry.face_names
    listed = f"The faces of this {case.geometry.shape} are {', '.join(names)}"
    for name in case.faces:
        if name not in names:
            close = get_close_matches(name, names, 1)
            hint = f"Did you mean {close[0]!r}? " if close else ""
            raise KeyProblem(f"faces.{name}", f"is not a face. {hint}{listed}")
    for name in names:
        if name not in case.faces:
            fix = "give each a [faces.NAME] table, empty for plain air"
            raise KeyProblem(f"faces.{name}", f"is not described. {listed}: {fix}")
        times = fire.time_s if (fire := case.faces[name].fire) else None
        if times and times[-1] < case.time.duration - 1e-6:
            key = f"faces.{name}.{case.faces[name].heating_key}"
            raise KeyProblem(key, too_short(times[-1], case.time.duration))
        if case.faces[name].surface_temperature and case.criteria and case.criteria.rating:
            message = "cannot earn a rating, which is defined by the gas. Give the face a fire"
            raise KeyProblem(f"faces.{name}.surface_temperature", message)


def check_wall(case: Described) -> None:
    thickness = case.geometry.thickness_mm or 0.0
    beyond = f"the wall is only {thickness:g} mm thick"
    for name in ("side_moment_kNm", "side_eccentricity_mm", "side_buckling_length_m"):
        if getattr(case.mechanics, name):
            raise KeyProblem(f"mechanics.{name}", "is for sections. Remove it")
    for depth in case.output.depths_mm or ():
        if depth > thickness:
            raise KeyProblem("output.depths_mm", f"has {depth:g}, but {beyond}. Remove it")
    for name, point in case.output.points_mm.items():
        if len(point) != 1 or not 0.0 <= point[0] <= thickness:
            raise KeyProblem(f"output.points_mm.{name}", f"must be [depth], and {beyond}")
    if (case.output.cover_mm or 0.0) >= thickness:
        raise KeyProblem("output.cover_mm", f"{beyond}. Lower it")


def check_section(case: Described) -> None:
    import shapely

    polygon = case.geometry.polygon()
    if case.mechanics.transverse_load_MPa:
        raise KeyProblem("mechanics.transverse_load_MPa", "is for walls. Remove it")
    if case.output.depths_mm:
        raise KeyProblem("output.depths_mm", "is for walls. Use points_mm = { name = [x, y] }")
    surface = case.geometry.cell_sizes(case.is_wet).corner
    for name, point in case.probes.items():
        if len(point) != 2 or polygon.distance(shapely.Point(point)) > 0.05 * surface:
            x0, y0, x1, y1 = (f"{1e3 * c:.5g}" for c in polygon.bounds)
            span = f"x {x0} to {x1}, y {y0} to {y1}"
            raise KeyProblem(f"output.points_mm.{name}", f"must be [x, y] in the section: {span}")
    cover = 1e-3 * (case.output.cover_mm or 0.0)
    if cover and case.geometry.lines(case.heated).buffer(cover).covers(polygon):
        raise KeyProblem("output.cover_mm", "leaves no concrete for the steel. Lower it")
    if (nodes := case.geometry.likely_nodes(case.heated, case.is_wet)) > MOST_NODES:
        message = f"needs about {nodes:,.0f} nodes, above the limit of {MOST_NODES:,}. Raise it"
        raise KeyProblem("geometry.surface_cell_mm", message)
    if surface > (largest := polygon.area / polygon.length) * (1.0 + 1e-9):
        message = f"is too coarse for this section. Use at most {1e3 * largest:.3g}"
        raise KeyProblem("geometry.surface_cell_mm", message)


def check_structure(case: Described) -> None:
    for number, table in enumerate(case.reinforcement or ()):
        try:
            table.check_place(case.geometry)
        except KeyProblem as problem:
            raise KeyProblem(f"reinforcement.{number}.{problem.key}", str(problem)) from None
    if case.is_structural and case.concrete is None:
        raise KeyProblem("concrete", 'is missing. A capacity needs it: add grade = "C30/37"')
    if "steel_C" in case.limits and not (case.reinforcement or case.output.cover_mm):
        message = "is missing. The limit on the steel needs it, or [[reinforcement]]"
        raise KeyProblem("output.cover_mm", message)
    if case.criteria and case.criteria.confidence and not (case.has_odds or case.has_own_physics):
        raise KeyProblem("criteria.confidence", NO_PROBABILITY)
    if "I" in case.required_minutes and not case.meets_air:
        message = "asks for insulation, but no face lies in the open air. Ask for R alone"
        raise KeyProblem("criteria.rating", message)
    for name in {name for void in case.voids for name in void if case.faces[name].layers}:
        raise KeyProblem(f"faces.{name}.layers", "cannot line a closed void. Set open = true")


def check_output(case: Described) -> None:
    rows = case.latest_end / case.output.interval_s
    most = min(tables.MOST_ROWS, MOST_VALUES // (10 + 2 * len(case.probes)))
    if rows > most:
        message = f"gives {rows:,.0f} rows, above the limit of {most:,}. Raise it"
        raise KeyProblem("output.interval_s", message)
    if (frames := case.time.duration / case.field_interval) > tables.MOST_FRAMES:
        message = f"saves {frames:,.0f} fields, above the limit of {tables.MOST_FRAMES:,}"
        raise KeyProblem("output.field_interval_s", f"{message}. Raise it")


def check_steel(case: Described) -> None:
    spans = case.role.spans
    for number, table in enumerate(case.reinforcement or ()):
        length = sum(spans.lengths_m) if spans else 0.0
        if spans and spans.cross and table.direction == "cross":
            length = spans.cross.length_m
        for name in sorted(table.given().keys() & {"from_m", "to_m"}):
            if not length:
                message = "is for a slab or a beam with member.spans_m. Remove it"
                raise KeyProblem(f"reinforcement.{number}.{name}", message)
            if getattr(table, name) > length + 1e-6:
                message = f"lies beyond the member's end at {length:g} m. Lower it"
                raise KeyProblem(f"reinforcement.{number}.{name}", message)
        if table.direction == "cross" and not (spans and spans.cross):
            message = "is for a slab with member.cross_span_m. Leave out bars that only distribute"
            raise KeyProblem(f"reinforcement.{number}.direction", message)
    if case.links and not (case.bars and case.link_cover_mm > 0.0):
        raise KeyProblem("links", "need [[reinforcement]] to go round, with room in its cover")
    if case.mechanics.shear_kN and not case.is_loaded:
        message = "needs the moment or the load that goes with it. Give moment_kNm too"
        raise KeyProblem("mechanics.shear_kN", message)
