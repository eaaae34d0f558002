"""The whole case, checked."""

from typing import Any, Self

from pydantic import (
    ValidationInfo,
    field_validator,
    model_validator,
)

from spall_fenics.case import checks, derived
from spall_fenics.case.contents import BUILT_IN_PHYSICS
from spall_fenics.case.described import Described
from spall_fenics.case.member_checks import check_member
from spall_fenics.case.regions import keys_under
from spall_fenics.case.specimen_checks import check_regions, check_specimen
from spall_fenics.keys import KeyProblem, spelt
from spall_fenics.spalling import MODELS


class Case(Described):
    """A checked case. Its attributes are the tables and keys of the case file."""

    @field_validator("faces")
    @classmethod
    def _as_the_geometry_spells_them(cls, faces: dict[str, Any], info: ValidationInfo) -> Any:
        geometry = info.data.get("geometry")
        names = geometry.face_names if geometry and not geometry.is_unread else ()
        if (
            names and geometry and geometry.axisymmetric
        ):  # the axis needs no table, but may have one
            on_the_axis = set(geometry.edges or ()) - set(names)
            faces = {
                name: face for name, face in faces.items() if name not in on_the_axis or face.fire
            }
        meant = {spelt(name, names): face for name, face in faces.items()}
        return meant if len(meant) == len(faces) else faces

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.is_plugin and not self.physics.endswith(".py"):
            names = ", ".join(f'"{name}"' for name in BUILT_IN_PHYSICS)
            message = f"must be {names} or a .py file, not {self.physics!r}"
            raise KeyProblem("physics", message)
        if self.constants and not self.is_plugin:
            message = f'serves a physics file of your own, not "{self.physics}". Remove it'
            raise KeyProblem("constants", message)
        for kind, law in (self.laws or {}).items():
            law.check(kind)
        derived.derive_duration(self)
        derived.derive_axis_distances(self)
        for prefix, own in self.by_prefix.items():
            with keys_under(prefix):
                own._check_concrete()
        if not self.geometry.is_unread:  # a mesh is checked again once it is read
            check_regions(self)
            if self.is_specimen:
                checks.check_faces(self)
                check_specimen(self)
            check_member(self)
            derived.derive_forces(self)
            checks.check_faces(self)
            if self.is_wall:
                checks.check_wall(self)
            elif not self.is_solid:
                checks.check_section(self)
            checks.check_output(self)
            checks.check_structure(self)
            checks.check_steel(self)
            derived.derive_defaults(self)
        return self

    @property
    def by_prefix(self) -> dict[str, Self]:
        """`by_region`, by what the keys of each begin with."""
        prefixes = ["", *(f"regions.{name}." for name in self.regions or {})]
        return dict(zip(prefixes, self.by_region, strict=True))

    def _check_concrete(self) -> None:
        if any(law.is_python or law.is_unread for law in self.own_laws.values()):
            return  # reading a stored case runs no code of the user's; `build_case` checks the rest
        if self.is_wet and not self.is_plugin:
            self.check_hygrothermal()
        elif self.concrete and self.initial.has_moisture:
            self.initial.pressure(self.material)

    def check_hygrothermal(self) -> None:
        material = self.initial_state.concrete
        if self.spalling is None:
            choices = ", ".join(f'"{name}"' for name in MODELS)
            raise KeyProblem("spalling.model", f"is missing. Choose one of {choices}")
        if material.tensile_strength > 0.3 * material.compressive_strength:
            message = "is above 30 % of the compressive strength; it is usually under 10 %"
            raise KeyProblem("concrete.tensile_strength_MPa", message)
        for name in ("load_MPa", "transverse_load_MPa"):
            if getattr(self.mechanics, name) * 1e6 >= material.compressive_strength:
                message = "is not below the compressive strength: it would collapse cold. Lower it"
                raise KeyProblem(f"mechanics.{name}", message)
