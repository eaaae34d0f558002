"""The checks of bodies of revolution, of solids, and of regions."""

from spall_fenics.case.described import Described
from spall_fenics.errors import InputError
from spall_fenics.keys import KeyProblem

_OF_A_MEMBER = ("criteria", "member", "loads", "reinforcement", "links")
_OF_A_PRISM = (
    "load_kN", "moment_kNm", "eccentricity_mm", "side_moment_kNm", "side_eccentricity_mm",
    "shear_kN", "buckling_length_m", "side_buckling_length_m", "transverse_load_MPa",
)  # fmt: skip
_THINNEST_LAYER_MM = 1.0
_BESIDE_A_MESH = 0.01  # of its size: a curved face bulges beyond its nodes
_NO_AREA = 1e-10  # m²


def check_specimen(case: Described) -> None:
    """A body of revolution or a solid has no length along which it could carry a load."""
    body = "a solid" if case.is_solid else "a body of revolution"
    for name in (name for name in _OF_A_MEMBER if getattr(case, name)):
        fix = "Remove it, or give the member's cross-section as the geometry"
        raise KeyProblem(name, f"is for a member, but {body} is a specimen, with no rating. {fix}")
    for name in (name for name in _OF_A_PRISM if getattr(case.mechanics, name)):
        fix = "Give a compression along its heated faces as load_MPa"
        raise KeyProblem(f"mechanics.{name}", f"is not for {body}. {fix}")
    if case.is_solid:
        _check_solid(case)
        return
    for name in {name for void in case.voids for name in void}:
        why = "The radiation in a closed void is worked out for a long duct, not for a ring"
        raise KeyProblem(f"faces.{name}", f"needs open = true, or a fire. {why}")
    for name, face in case.faces.items():
        _check_room_for_layers(case, name, sum(layer.thickness_mm for layer in face.layers or ()))


def refuse_a_solid(case: Described, use: str) -> None:
    if case.is_solid:
        raise InputError(
            f"{case._name}: is a solid, which has no depth of spalling, and so cannot serve in "
            f"{use}. Run it with the command `case`, or give a wall or a section as its geometry."
        )


def _check_solid(case: Described) -> None:
    if case.time.step_s:
        raise KeyProblem("time.step_s", "is the paper's scheme, which is not for solids. Remove it")
    if case.spalling_model.schedule():
        fix = 'Choose "none", or give its section as the geometry'
        raise KeyProblem("spalling.model", f"moves the faces, but a solid's stay put. {fix}")
    for name in (name for name, face in case.faces.items() if face.layers):
        fix = "Mesh them as inert regions of a gmsh file"
        raise KeyProblem(f"faces.{name}.layers", f"cannot be laid on a solid. {fix}")
    if case.regions and case.geometry.shape == "block":
        fix = "Mesh it in gmsh, with a Physical Volume for each"
        raise KeyProblem("regions", f"cannot be placed in a block. {fix}")
    for name, region in (case.regions or {}).items():
        for key in sorted(region.given().keys() & {"to_mm", "outlines_mm"}):
            why = "whose region is the physical volume of the same name"
            raise KeyProblem(f"regions.{name}.{key}", f"is not for a solid, {why}. Remove it")
    for key in (key for key in ("depths_mm", "cover_mm") if getattr(case.output, key)):
        fix = "Put probes there: points_mm = { name = [x, y, z] }"
        raise KeyProblem(f"output.{key}", f"is not for a solid. {fix}")
    low, high = case.geometry.bounds_mm
    room = _BESIDE_A_MESH * (high - low).max() if case.geometry.as_read else 0.0
    for name, point in case.output.points_mm.items():
        if len(point) != 3 or (point < low - room).any() or (point > high + room).any():
            span = ", ".join(
                f"{n} {a:.5g} to {b:.5g}" for n, a, b in zip("xyz", low, high, strict=True)
            )
            raise KeyProblem(f"output.points_mm.{name}", f"must be [x, y, z] in the solid: {span}")


def _check_room_for_layers(case: Described, face: str, thickness_mm: float) -> None:
    """Those that line a bore grow towards the axis."""
    bore_mm = 1e3 * case.geometry.polygon().bounds[0]
    if 0.0 < bore_mm <= thickness_mm and 1e3 * case.geometry.lines([face]).bounds[2] < thickness_mm:
        raise KeyProblem(f"faces.{face}.layers", "would fill the bore. Make them thinner")


def _check_layers(case: Described) -> None:
    thickness, above = case.geometry.thickness_mm or 0.0, 0.0
    regions = case.regions or {}
    for name, region in sorted(regions.items(), key=lambda item: item[1].to_mm or 0.0):
        if region.outlines_mm:
            raise KeyProblem(f"regions.{name}.outlines_mm", "is for sections. Give to_mm")
        key = f"regions.{name}.to_mm"
        if region.to_mm is None:
            raise KeyProblem(key, "is missing. Give the depth at which this layer ends")
        if region.to_mm > thickness:
            raise KeyProblem(key, f"the wall is only {thickness:g} mm thick. Lower it")
        if region.to_mm < above + _THINNEST_LAYER_MM:
            raise KeyProblem(key, f"must lie at least {_THINNEST_LAYER_MM:g} mm under {above:g}")
        above = region.to_mm


def _check_outlines(case: Described) -> None:
    left = case.geometry.polygon()
    for name, region in reversed((case.regions or {}).items()):
        key = f"regions.{name}.outlines_mm"
        if region.to_mm:
            raise KeyProblem(f"regions.{name}.to_mm", "is for walls. Give outlines_mm")
        if not region.outlines_mm:
            raise KeyProblem(key, "is missing. Give the region's corners, as [[x, y], …]")
        if left.intersection(region.polygon()).area < _NO_AREA:
            raise KeyProblem(key, "lies outside the section, or under later regions. Move it")
        left = left.difference(region.polygon())


def check_regions(case: Described) -> None:
    if not case.regions:
        return
    if case.is_plugin:
        fix = "Give each region its [laws], with a built-in physics"
        raise KeyProblem("regions", f"cannot be computed by a physics file of your own. {fix}")
    if case.is_wall:
        _check_layers(case)
    elif not case.is_solid:
        _check_outlines(case)
    for name, region in case.regions.items():
        own = region.initial
        is_given = own and own.is_given("temperature_C")
        if own and is_given and own.temperature_C != case.initial.temperature_C:
            message = "cannot differ from initial.temperature_C. Remove it"
            raise KeyProblem(f"regions.{name}.initial.temperature_C", message)
    owners = {"": case.concrete} | {f"regions.{n}.": r.concrete for n, r in case.regions.items()}
    for prefix in (prefix for prefix, table in owners.items() if table and table.tests):
        message = "are of one mix, and cannot set the odds of a member of several. Remove them"
        raise KeyProblem(f"{prefix}concrete.tests", message)
