"""What is said when heat and moisture leave the range of the concrete's laws."""

from spall_fenics.case.laws import table_ends
from spall_fenics.case.schema import Case
from spall_fenics.models.base import Routine
from spall_fenics.physics import concrete as laws
from spall_fenics.physics import eurocode, water
from spall_fenics.physics.concrete import Concrete


def why_steam_is_trapped(case: Case) -> str:
    """Of a pore pressure that has reached the critical one. Empty if nothing holds it in."""
    if not case.is_concrete.all():
        return (
            "the pressure of the steam that an inert region traps reached 22 MPa. The joint or "
            "the concrete gives way long before, and that is not computed"
        )
    sealed = [name for name, face in case.faces.items() if face.fire and face.is_sealed]
    if not sealed:
        return ""
    return (
        f"the pore pressure behind the sealed face {sealed[0]} reached 22 MPa. A sealed face "
        "cannot hold that pressure: the seal or the concrete gives way long before. Let the "
        "face vent, or choose a model that spalls"
    )


def warnings_of_heat(case: Case, concrete: Concrete, hottest: float) -> list[str]:
    """Given the run's highest temperature, in K."""
    found: list[str] = []
    peak = f"The concrete reached {hottest - water.ZERO_CELSIUS:.0f} °C"
    if hottest > eurocode.HIGHEST_TEMPERATURE:
        found.append(f"{peak}. EN 1992-1-2's laws end at 1200 °C and are held above that.")
    if hottest > laws.FITTED_UP_TO:
        found.append(f"{peak}. Porosity and conductivity are extrapolated above 600 °C.")
    retained = 1.0 + concrete.conductivity_slope * (hottest - laws.ROOM)
    if retained < laws.CONDUCTIVITY_FLOOR and "conductivity" not in concrete.laws:
        found.append("The hottest concrete's conductivity is held at a quarter of its first.")
    found = [*map(Routine, found)]
    for own in case.by_region:
        found += table_ends(own.laws or {}, hottest - water.ZERO_CELSIUS)
    return found
