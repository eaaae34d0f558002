"""SAFIR's .TEM file for a beam element. SAFIR itself has not read one of ours."""

import numpy as np

from spall_fenics.exports.temperatures import bars_C, concrete_C
from spall_fenics.results.result import Record
from spall_fenics.structure.bars import Bars
from spall_fenics.structure.fibres import lay_out

_SPENT_C = 1200.0  # the count of fibres is fixed, and here concrete has no strength


def _real(value: float) -> str:
    """As Fortran's E14.6 writes it."""
    mantissa, exponent = f"{abs(value):.5E}".split("E")
    sign, digits = "-" if value < 0.0 else "", mantissa.replace(".", "")
    power = int(exponent) + 1 if value else 0  # its point stands before the first digit
    return f"{sign}0.{digits}E{power:+03d}".rjust(14)


def tem_file(result: Record) -> tuple[str, list[str]]:
    """Its text, and what its user must know. y is upwards from the centroid; a wall is 1 m wide."""
    case, layout, bars = result.case, lay_out(result.case), Bars(result.case)
    places = np.concatenate([layout.x, bars.x]) - layout.centroid
    y, z = places[:, -1], np.zeros(len(places)) if case.is_wall else places[:, 0]
    materials = np.append(np.ones(len(layout.x)), bars.each(range(2, 2 + len(case.bars))))
    prestress = np.append(0.0 * layout.areas, bars.each([g.steel.prestress for g in case.bars]))
    lines = [f"  NFIBERBEAM{len(y):6d}", "      FIBERS"]
    lines += [f"{name:>10}  0.0000E+00  0.0000E+00" for name in ("NODELINE", "YC_ZC")]
    for *numbers, material, stress in zip(
        y, z, np.append(layout.areas, bars.areas), materials, prestress, strict=True
    ):
        lines.append(
            f"{''.join(map(_real, map(float, numbers)))}{int(material):4d}{_real(float(stress))}"
        )
    lines.append("       HOT")
    celsius = np.hstack([concrete_C(result, layout.x, _SPENT_C), bars_C(result, _SPENT_C)])
    for profile, row in zip(result.profiles[1:], celsius[1:], strict=True):
        minutes, seconds = divmod(round(profile.time_s), 60)
        clock = f"{minutes:4d} MIN.{seconds:3d} SEC."
        lines += ["", f" TIME={profile.time_s:12.4f} SECONDS   OR{clock}", " " + "=" * 43]
        lines += [f"{fibre:5d}{T:7.1f}" for fibre, T in enumerate(row, 1)]
    steels = [
        f"{number} is {table.kind} steel of {table.yield_MPa:g} MPa"
        for number, table in enumerate(case.reinforcement or (), 2)
    ]
    notes = [
        f"Material {'; '.join(['1 is the concrete', *steels])}.",
        f"A spalled fibre is held at {_SPENT_C:g} °C.",
        "There is no torsion block, so it serves 2-D frames.",
        "SAFIR itself has not read this file: its layout follows published examples.",
    ]
    return "\r\n".join(lines) + "\r\n", notes
