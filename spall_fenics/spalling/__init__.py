"""The spalling models. Each is one file, with its keys, F, speed and caveats, and a line here."""

from spall_fenics.spalling.base import SpallingModel
from spall_fenics.spalling.benes_stefan import BenesStefan
from spall_fenics.spalling.flaking import Flaking
from spall_fenics.spalling.none import NoSpalling
from spall_fenics.spalling.poro_mechanical import PoroMechanical
from spall_fenics.spalling.prescribed import Prescribed

MODELS: dict[str, type[SpallingModel]] = {
    "flaking": Flaking,
    "poro-mechanical": PoroMechanical,
    "benes-stefan": BenesStefan,
    "prescribed": Prescribed,
    "none": NoSpalling,
}
RECOMMENDED = "flaking"
