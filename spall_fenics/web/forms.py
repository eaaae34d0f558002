"""The form of each kind of member: about a dozen fields, and all the rest under "Advanced"."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from spall_fenics.case.overrides import Data
from spall_fenics.web import face_fields as faces
from spall_fenics.web import member_fields as own
from spall_fenics.web.bars import bar_fields, bars_heading, more_of_the_bars, ways_to_add
from spall_fenics.web.fields import Field, field_at, is_a_setting, name_for
from spall_fenics.web.tables import Place, dotted, table_at, value_at, values_in
from spall_fenics.web.wording import capital, name_of, owner_of, schema

KINDS = {"slab": "slab", "beam": "beam", "column": "column", "wall": "wall", "ring": "lining"}
"""Those that have a form of their own, and their words."""
_LOADS = {
    "slab": ("kPa", "kN/m²"),
    "beam": ("kN_m", "kN/m"),
    "wall": ("kN_m", "kN/m"),
    "column": ("kN", "kN"),
}
_NEVER_SHOWN: tuple[Place, ...] = (("format",), ("member", "kind"), ("project",))
_ADVANCED = {
    "all": "concrete.aggregate concrete.permeability_m2 criteria.confidence time.duration_min",
    "loads": "loads.psi loads.own_weight national.gamma_g national.gamma_q national.alpha_cc",
    "slab": "member.axial_stiffness_kN_m",
    "beam": "member.axial_stiffness_kN_m links.legs",
    "column": "loads.dead_kNm loads.imposed_kNm",
    "wall": "loads.dead_kNm loads.imposed_kNm",
    "ring": "member.joints member.heated_deg",
}


@dataclass(frozen=True)
class Group:
    heading: str
    fields: list[Field]
    actions: dict[str, str] = field(default_factory=dict)
    """Its buttons: what each sends, and its words."""
    note: str = ""


def kind_of(data: Data) -> str:
    """Empty for a case that is not described as the form of its kind would."""
    kind = str(value_at(data, ("member", "kind"))).lower()
    return kind if kind == "ring" or (kind in KINDS and "loads" in data) else ""


def _needed(key: str, label: str, hint: str = "", **more: str) -> Field:
    return field_at(tuple(key.split(".")), label, hint=hint, is_needed=True, **more)


def _size(kind: str, data: Data) -> Iterator[Field]:
    if kind in ("slab", "wall", "ring"):
        yield _needed("geometry.thickness_mm", "Thickness")
        return
    if kind == "column" or own.shape_of(data) == "drawn":
        yield own.section(data)
    if own.shape_of(data) == "round":
        yield _needed("geometry.diameter_mm", "Diameter")
    elif own.shape_of(data) == "rectangular":
        yield _needed("geometry.width_mm", "Width")
        yield _needed("geometry.height_mm", "Depth")


def _supports(kind: str, data: Data) -> Iterator[Field]:
    if kind == "ring":
        yield _needed("member.radius_m", "Radius", "To the middle of the lining")
        return
    is_upright = kind in ("column", "wall")
    yield _needed("member.height_m", "Height", "Between floors") if is_upright else own.spans()
    yield own.supports(is_upright)
    if kind == "slab":
        hint = "Only if held on four edges"
        yield field_at(("member", "cross_span_m"), "Cross span", hint=hint)
    if value_at(data, ("member", "cross_span_m")):
        yield own.supports(False, "cross_ends", "Cross supports")


def _loads(kind: str) -> list[Field]:
    if kind == "ring":
        return [
            _needed("member.vertical_kPa", "Vertical pressure"),
            _needed("member.horizontal_kPa", "Horizontal pressure"),
            _needed("member.ground_modulus_MPa", "Modulus of the ground"),
        ]
    ending, unit = _LOADS[kind]
    return [
        _needed(f"loads.dead_{ending}", "Permanent load", "Its own weight is added", unit=unit),
        _needed(f"loads.imposed_{ending}", "Imposed load", "Characteristic", unit=unit),
        own.use(),
    ]


def _steel(kind: str, data: Data) -> Iterator[Group]:
    for number, group in enumerate(own.bars_in(data)):
        note = f"{len(group['at_mm'])} bars, as drawn" if group.get("at_mm") else ""
        removal = {f"remove reinforcement {number}": "Remove"}
        yield Group(bars_heading(data, number), bar_fields(data, number), removal, note)
    if table_at(data, "links"):
        fields = [
            _needed("links.diameter_mm", "Link diameter"),
            _needed("links.spacing_mm", "Link spacing"),
        ]
        yield Group("Links", fields, {"remove links": "Remove"})
    points = value_at(data, ("loads", "points"))
    for number in range(len(points) if isinstance(points, list) else 0):
        keys = ("at_m", "dead_kN", "imposed_kN")
        fields = [field_at(("loads", "points", number, key)) for key in keys]
        yield Group(f"Point load {number + 1}", fields, {f"remove points {number}": "Remove"})
    if kind:
        yield Group("", [], ways_to_add(kind, data))


def _fire(kind: str, data: Data) -> list[Field]:
    letters = ("R",) if kind in ("beam", "column") else ("REI", "R")
    fields = [own.rating(("RE",) if kind == "ring" else letters, kind in ("ring", ""))]
    if faces.has_a_fire(data):
        fields += [faces.fire(data), *faces.protection(data)]
    is_rated = bool(value_at(data, ("criteria", "rating")))
    if kind in ("ring", "") or not is_rated:
        fields.append(field_at(("time", "duration_min"), "Duration", hint=""))
    if own.shape_of(data) == "drawn":
        fields += map(faces.role, faces.faces_of(data))
    return fields


def _main(data: Data) -> Iterator[Group]:
    if kind := kind_of(data):
        yield Group("Size and supports", [own.mark(), *_size(kind, data), *_supports(kind, data)])
        yield Group("Loads", _loads(kind))
    else:
        yield Group("", [own.mark()])
    yield from _steel(kind, data)
    if kind or "grade" in table_at(data, "concrete"):
        yield Group("Concrete", [own.grade(), own.moisture(), own.fibres()])
    yield Group("Fire", _fire(kind, data))


def _is_within(place: Place, others: Iterable[Place]) -> bool:
    return any(place[: len(other)] == other for other in others)


@dataclass(frozen=True)
class Form:
    """Every key of the case has a field. Those that were `added` keep theirs while empty."""

    data: Data
    added: tuple[Place, ...] = ()

    @cached_property
    def _groups(self) -> tuple[list[Group], list[Group]]:
        main, kind = list(_main(self.data)), kind_of(self.data)
        shown = [field for group in main for field in group.fields]
        roles = [*map(faces.role, faces.faces_of(self.data))]
        advanced = [
            Group("Faces", [one for one in roles if one.name not in {f.name for f in shown}])
        ]
        taken = [*_NEVER_SHOWN, *(place for one in shown + roles for place in one.places)]
        present = [place for place, _ in values_in(self.data) if not _is_within(place, taken)]
        offered = " ".join(_ADVANCED.get(name, "") for name in ("all", kind)).split()
        offered += _ADVANCED["loads"].split() if kind in _LOADS else []
        usual = [*(tuple(key.split(".")) for key in offered), *more_of_the_bars(self.data)]
        by_owner: dict[str, list[Field]] = {}
        for place in dict.fromkeys([*present, *usual, *self.added]):
            if not _is_within(place, taken) and self._has_room_for(place):
                by_owner.setdefault(owner_of(place) or "Case", []).append(field_at(place))
        others = [Group(heading, fields) for heading, fields in by_owner.items()]
        if kind:
            return main, advanced + others
        # Such a case is all in these keys, so those that it gives are not hidden.
        given = {name_for(place) for place in present}
        main += [group for group in others if given & {one.name for one in group.fields}]
        return main, advanced + [group for group in others if group not in main]

    def _has_room_for(self, place: Place) -> bool:
        """A key of one in a list, or of a face, goes when that does."""
        depths = [n + 1 for n, part in enumerate(place) if isinstance(part, int)]
        depths += [2] if place[0] in ("faces", "regions") and len(place) > 2 else []
        depths += [1] if place[0] == "links" else []
        return all(isinstance(value_at(self.data, place[:depth]), dict) for depth in depths)

    @property
    def main(self) -> list[Group]:
        return self._groups[0]

    @property
    def advanced(self) -> list[Group]:
        return [group for group in self._groups[1] if group.fields]

    @cached_property
    def fields(self) -> dict[str, Field]:
        """By name."""
        groups = (*self.main, *self.advanced)
        return {one.name: one for group in groups for one in group.fields}

    def field_of(self, key: str) -> Field | None:
        """The one that a problem with this dotted key is shown at."""
        keyed = [(dotted(place), one) for one in self.fields.values() for place in one.places]
        exact = (one for own_key, one in keyed if own_key == key)
        around = (one for own_key, one in keyed if key.startswith(f"{own_key}."))
        within = (one for own_key, one in keyed if own_key.startswith(f"{key}."))
        return next(exact, None) or next(around, None) or next(within, None)

    @property
    def other_settings(self) -> dict[str, str]:
        """The keys that have no field yet: the name of each one's field, and its words."""
        taken = [place for one in self.fields.values() for place in one.places]
        places: list[Place] = [tuple(key.split(".")) for key in schema() if is_a_setting(key)]
        for name in faces.faces_of(self.data):
            places += [("faces", name, key) for key in ("convection_W_m2K", "emissivity")]
        found = {}
        for place in (p for p in places if not _is_within(p, [*taken, *_NEVER_SHOWN])):
            name, unit = name_of(str(place[-1]))
            words = f"{owner_of(place)}: {name}" if place[1:] else capital(name)
            found[name_for(place)] = f"{words} ({unit})" if unit else words
        return found
