"""The section of fibres: its tangent, its memory, and its capacity about any axis."""

import numpy as np
import pytest
import shapely
from pytest import approx
from scipy.optimize import fsolve

from spall_fenics import load_case
from spall_fenics.physics.concrete_fibres import ConcreteFibres
from spall_fenics.physics.steel import Steel, SteelFibres
from spall_fenics.structure.member import Member
from tests.structure.helpers import column, heated, polygon, uniformly_hot

ELL = np.array([0, 450, 450 + 160j, 160 + 160j, 160 + 450j, 450j])
ELL_BARS = np.array([40 + 40j, 410 + 40j, 410 + 120j, 120 + 120j, 120 + 410j, 40 + 410j])


def kelvin(*celsius):
    return 273.15 + np.array(celsius, dtype=float)


def random_section(rng):
    """An L, or a quadrilateral with no two sides alike; with a bar near each corner."""
    if rng.random() < 0.5:
        a, b, s, t = rng.uniform([300, 300, 140, 140], [450, 450, 200, 200])
        corners = np.array([0, a, a + 1j * s, t + 1j * s, t + 1j * b, 1j * b])
    else:
        corners = rng.uniform(150, 240, 4) * 1j ** (np.arange(4) + rng.uniform(-0.2, 0.2, 4))
    inner = shapely.Polygon(np.c_[corners.real, corners.imag]).buffer(-42, join_style="mitre")
    return corners, np.array(inner.exterior.coords)[:-1] @ [1, 1j]


def test_the_tangent_is_the_slope_of_the_forces_and_a_trial_leaves_no_trace():
    member, rng = Member(polygon(ELL, ELL_BARS)), np.random.default_rng(0)
    section = heated(member, 450).committed(np.array([-1e-3, 0.01, 0.02]))
    for plane in rng.normal(0, [4e-3, 0.03, 0.03], (10, 3)):
        forces, tangent = section.response(plane)
        ahead, behind = (section.response(plane + way * 1e-10 * np.eye(3))[0] for way in (1, -1))
        assert (ahead - behind) / 2e-10 == approx(tangent, abs=1e-4 * np.abs(tangent).max())
        assert (section.response(plane)[0] == forces).all()


def integrated_capacity(arms, celsius):
    """Of the L in kN, on a 5 mm grid, with the laws written out again. Units are mm and MPa."""
    f_c, peak, last, heat = {20: (30, 0.0025, 0.02, 0), 500: (18, 0.015, 0.0325, 7.195e-3)}[celsius]
    f_y, f_p, E, steel_heat = {20: (500, 500, 2e5, 0), 500: (390, 180, 1.2e5, 6.758e-3)}[celsius]
    x, y = np.meshgrid(*[np.linspace(0, 450, 91)[:-1] + 2.5] * 2)
    points = (x + 1j * y)[(x < 160) | (y < 160)]
    centre, bar = points.mean(), np.pi * 8**2
    c = (f_y - f_p) ** 2 / ((0.02 - f_p / E) * E - 2 * (f_y - f_p))
    a2, b2 = (0.02 - f_p / E) * (0.02 - f_p / E + c / E), c * (0.02 - f_p / E) * E + c * c

    def concrete(e):
        ratio = np.maximum(heat - e, 0) / peak
        return 3 * f_c * ratio / (2 + ratio**3) * (ratio * peak < last)

    def steel(e):
        size = np.abs(steel_heat - e)
        curved = f_p - c + np.sqrt(b2 / a2 * np.maximum(a2 - np.maximum(0.02 - size, 0) ** 2, 0))
        return np.sign(steel_heat - e) * np.where(size * E < f_p, size * E, curved)

    def compression(strain, bends):
        z = np.append(points, ELL_BARS) - centre
        e = strain - 1e-5 * (bends[0] * z.real + bends[1] * z.imag)
        forces = np.append(25 * concrete(e[:-6]), bar * (steel(e[-6:]) - concrete(e[-6:])))
        return forces.sum(), forces @ z

    def off_the_load(unknowns, shortening):
        N, M = compression(*plane(unknowns, shortening))
        return [(M / N).real - arms[0], (M / N).imag - arms[1]]

    def plane(bends, shortening):  # with this shortening under the load
        return heat - shortening + 1e-5 * (bends @ np.array(arms)), bends

    best, bends = 0.0, np.zeros(2)
    for shortening in np.linspace(0.1, 3.0, 117) * peak:
        bends = fsolve(off_the_load, bends, args=(shortening,), epsfcn=1e-8, full_output=True)[0]
        if np.abs(off_the_load(bends, shortening)).max() < 0.01:
            best = max(best, compression(*plane(bends, shortening))[0])
    return 1e-3 * best


@pytest.mark.parametrize("celsius", [20, 500])
@pytest.mark.parametrize("arms", [(30, 60), (-120, 70), (150, 150)])
def test_a_biaxial_capacity_is_that_of_an_independent_integration(arms, celsius):
    loads = {"load_kN": 100, "side_eccentricity_mm": arms[0], "eccentricity_mm": arms[1]}
    case = polygon(ELL, ELL_BARS, {"mechanics": loads | {"min_eccentricity_mm": 0}})
    found, expected = uniformly_hot(case, celsius), integrated_capacity(arms, celsius)
    print(found / expected)
    assert found == approx(expected, rel=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_turning_mirroring_or_moving_a_section_leaves_its_capacity(seed):
    rng = np.random.default_rng(seed)
    (corners, at), arm = random_section(rng), rng.normal(0, 30, 2) @ [1, 1j]
    length, found = rng.uniform(0, 5), []
    for flip in (np.array, np.array, np.conj):
        turn, shift = 1j ** rng.uniform(0, 4), rng.uniform(-900, 900, 2) @ [1, 1j]
        offset = complex(turn * flip(arm))
        loads = {"side_eccentricity_mm": offset.real, "eccentricity_mm": offset.imag}
        loads |= {"load_kN": 100, "buckling_length_m": length}
        case = polygon(turn * flip(corners) + shift, turn * flip(at) + shift, {"mechanics": loads})
        found.append([uniformly_hot(case, celsius) for celsius in (20, 550)])
    assert np.array(found[1:]) == approx(np.array([found[0]] * 2), rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_length_and_eccentricity_never_help_and_a_trace_of_a_moment_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    case = polygon(*random_section(rng), {"mechanics.load_kN": 100})

    def capacities(key, *values):
        return np.array([uniformly_hot(load_case(case, {key: v}), 400) for v in values])

    for key, most in (("buckling_length_m", 12), ("min_eccentricity_mm", 80)):
        found = capacities(f"mechanics.{key}", *np.sort(rng.uniform(0, most, 5)))
        assert (found[1:] < 1.003 * found[:-1]).all(), key
        assert found[-1] < found[0]
    for key in ("moment_kNm", "side_moment_kNm"):
        found = capacities(f"mechanics.{key}", 0, 1e-3, -1e-3)
        assert found == approx(found[0], rel=0.004)


def test_an_l_buckles_about_its_weak_principal_axis():
    loads = {"load_kN": 1, "buckling_length_m": 60, "imperfection_mm": 0, "min_eccentricity_mm": 0}
    case = polygon(ELL, ELL_BARS, {"mechanics": loads, "reinforcement": None})
    x, y = np.meshgrid(*[np.arange(450) + 0.5] * 2)
    inside = (x < 160) | (y < 160)
    inertia = np.linalg.eigvalsh(np.cov(x[inside], y[inside]))[0] * inside.sum()
    euler = np.pi**2 * (1.5 * 30 / 0.0025) * inertia / 60_000**2
    assert uniformly_hot(case, 20) == approx(1e-3 * euler, rel=0.02)


def test_the_minimum_eccentricity_is_no_addition():
    loads = {"mechanics.load_kN": 100, "geometry.height_mm": 200}
    least = uniformly_hot(column(loads), 20)
    given = {"mechanics.eccentricity_mm": 20}
    assert uniformly_hot(column(loads | given), 20) == approx(least, rel=0.004)
    alone = uniformly_hot(column(loads | given | {"mechanics.min_eccentricity_mm": 0}), 20)
    assert alone == approx(least, rel=0.01)


@pytest.mark.parametrize(("peak", "left"), [(90, 1), (200, 0.8825), (300, 0.765), (600, 0.405)])
def test_concrete_cools_to_annex_cs_strength(peak, left):
    fibres = ConcreteFibres.as_cast(column().material, kelvin(20))
    cooled = fibres.heated(kelvin(peak), kelvin(peak)).heated(kelvin(20), kelvin(20))
    strongest = -cooled.stress(np.linspace(-0.03, 0, 3001)[:, None])[0].min()
    assert strongest == approx(left * 38e6, rel=1e-3)


@pytest.mark.parametrize("grade", ["C25/30", "C60/75", "C90/105"])
def test_no_fibre_of_concrete_regains_strength(grade):
    rng, material = np.random.default_rng(1), column({"concrete.grade": grade}).material
    fibres = ConcreteFibres.as_cast(material, np.full(200, 293.15))
    for _ in range(60):
        T = np.clip(fibres.T + rng.normal(10, 90, 200), 293.15, 1500)
        before, fibres = fibres.retention, fibres.heated(T, T)
        assert (fibres.retention <= before).all()


def test_concrete_unloads_along_its_first_slope():
    fibre = ConcreteFibres.as_cast(column().material, kelvin(500))
    strain = fibre.free_strain - 0.012
    stress, loaded = fibre.stress(strain)[0], fibre.committed(strain)
    assert loaded.stress(strain)[0] == approx(stress)
    # It unloads along 1.5 f_c/ε_c1, with 0.6 of the strength and 15 ‰.
    assert loaded.plastic == approx(0.012 + stress / (1.5 * 0.6 * 38e6 / 0.015))


@pytest.mark.parametrize(
    ("kind", "left"), [("hot-rolled", 1 - 0.0582), ("cold-worked", 0.77), ("tendon", 0.9 * 0.42)]
)
def test_steel_recovers_by_its_kind(kind, left):
    cooled = SteelFibres([Steel(kind, 500e6)], [1], kelvin(20), kelvin(600))
    assert cooled.stress(np.array([0.03]))[0] == approx(left * 500e6)


def test_a_bar_that_has_yielded_unloads_elastically():
    bar = SteelFibres([Steel("hot-rolled", 500e6)], [1], kelvin(20), kelvin(20))
    stretched = bar.committed(np.array([0.01]))
    assert stretched.stress(np.array([0.009]))[0] == approx(300e6, rel=1e-3)
    assert stretched.stress(np.array([0.0]))[0] == approx(-500e6, rel=1e-3)
