"""Models put the terms of `forms` together. Subclass one to add a term or an equation."""

from spall_fenics.runtime.libraries import load_fenics

load_fenics()

from spall_fenics.models.base import Fields, Model, Step  # noqa: E402
from spall_fenics.models.conduction import Conduction  # noqa: E402
from spall_fenics.models.hygrothermal import Hygrothermal  # noqa: E402
from spall_fenics.models.multiphase import Multiphase  # noqa: E402

__all__ = ["Conduction", "Fields", "Hygrothermal", "Model", "Multiphase", "Step"]
