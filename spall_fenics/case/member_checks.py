"""The checks of a member's kind, its supports and its loads against the rest of its case."""

from spall_fenics.case.described import Described
from spall_fenics.case.loads import LoadsTable
from spall_fenics.case.member import MemberTable
from spall_fenics.case.role import MAIN_LOADS
from spall_fenics.keys import KeyProblem
from spall_fenics.member.kinds import Ring
from spall_fenics.member.supports import Spans

_OF_ONE_SECTION = (
    "load_MPa", "load_kN", "moment_kNm", "eccentricity_mm", "side_moment_kNm",
    "side_eccentricity_mm", "shear_kN", "buckling_length_m", "side_buckling_length_m",
)  # fmt: skip
_THINNEST_RING = 3.0  # its radius over its thickness, for beam elements


def _check_shape(case: Described, member: MemberTable) -> None:
    role = case.role
    if role.is_strip and not case.is_wall:
        fix = "Give geometry.thickness_mm alone"
        raise KeyProblem("member.kind", f"a {member.kind} is computed through its thickness. {fix}")
    if case.is_wall and not role.is_strip:
        fix = "Give geometry.width_mm and height_mm, or another shape"
        raise KeyProblem("member.kind", f"a {member.kind} needs a cross-section. {fix}")
    if member.radius_m and member.radius_m < _THINNEST_RING * case.area:
        message = f"must be at least {_THINNEST_RING:g} times the thickness. Raise it"
        raise KeyProblem("member.radius_m", message)


def _check_four_edges(case: Described, spans: Spans) -> None:
    if not spans.cross:
        return
    if len(spans.lengths_m) > 1:
        fix = 'Give one panel, and make each edge over which the slab is continuous "fixed"'
        raise KeyProblem("member.spans_m", f"a slab on four edges has one span each way. {fix}")
    for name, ends in (("ends", spans.ends), ("cross_ends", spans.cross.ends)):
        if "free" in ends:
            fix = "For a free edge, remove cross_span_m and take the slab as spanning one way"
            raise KeyProblem(f"member.{name}", f"a slab on four edges has none free. {fix}")
    if spans.points:
        raise KeyProblem("loads.points", "are not computed on a slab on four edges. Spread them")
    if spans.axial_stiffness_kN_m:
        message = "is not computed for a slab on four edges. Remove it"
        raise KeyProblem("member.axial_stiffness_kN_m", message)
    if not any(table.direction == "cross" for table in case.reinforcement or ()):
        fix = 'Add a [[reinforcement]] with direction = "cross"'
        raise KeyProblem("member.cross_span_m", f"a slab on four edges has two mats. {fix}")


def _check_supports(case: Described) -> None:
    spans, storey = case.role.spans, case.role.storey
    if (spans and spans.redundants < 0) or (storey and not storey.is_stable):
        fix = 'A cantilever needs ["fixed", "free"], or another span behind it'
        raise KeyProblem("member.ends", f"with these ends it is a mechanism. {fix}")
    if storey and case.mechanics.is_given("buckling_length_m"):
        message = "member.height_m and its ends give that too. Keep one of them"
        raise KeyProblem("mechanics.buckling_length_m", message)
    if spans:
        _check_four_edges(case, spans)


def _check_loads(case: Described, member: MemberTable, loads: LoadsTable) -> None:
    role = case.role
    if isinstance(role, Ring):
        raise KeyProblem("loads", "is not for a ring, whose pressures are in [member]. Remove it")
    if not (role.spans or role.is_compressed):
        raise KeyProblem("member.spans_m", f"is missing. A {role.noun} with [loads] needs it")
    ending = MAIN_LOADS[role.noun][0]
    own = {f"dead_{ending}", f"imposed_{ending}", "category", "psi", "own_weight"}
    own |= {"points", "imposed_on"} if role.spans else {"dead_kNm", "imposed_kNm"}
    for name in sorted(loads.given().keys() - own):
        fix = f"Its loads are dead_{ending} and imposed_{ending}"
        raise KeyProblem(f"loads.{name}", f"is not for a {role.noun}. {fix}")
    rivals = {
        "member.load_kN_m": member.is_given("load_kN_m"),
        "mechanics.load_kN": case.mechanics.is_given("load_kN"),
        "mechanics.load_MPa": case.mechanics.load_MPa,
        "mechanics.moment_kNm": case.mechanics.moment_kNm and role.loads and role.loads.moment,
    }
    for name in (name for name, is_given in rivals.items() if is_given):
        raise KeyProblem(name, "[loads] gives the load too. Keep one of them")
    lengths = role.spans.lengths_m if role.spans else ()
    for number, point in enumerate(loads.points or ()):
        if point.at_m > sum(lengths) + 1e-6:
            message = f"lies beyond the member's end at {sum(lengths):g} m. Lower it"
            raise KeyProblem(f"loads.points.{number}.at_m", message)
    if max(loads.imposed_on or (), default=0) > len(lengths):
        raise KeyProblem("loads.imposed_on", f"names a span beyond the last, {len(lengths)}")


def check_member(case: Described) -> None:
    member = case.member
    if not member:
        if case.loads:
            raise KeyProblem("member.kind", "is missing. [loads] needs to know what it acts on")
        return
    _check_shape(case, member)
    _check_supports(case)
    if case.loads:
        _check_loads(case, member, case.loads)
    elif case.role.spans and member.load_kN_m is None:
        raise KeyProblem("loads", "is missing. Add [loads], or give member.load_kN_m")
    for name in _OF_ONE_SECTION if case.role.is_whole else ():
        if getattr(case.mechanics, name):
            message = "a member on its supports works out its own forces. Remove it"
            raise KeyProblem(f"mechanics.{name}", message)
