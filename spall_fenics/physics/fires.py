"""Fire curves: the gas temperature in K at a time in s."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import exp, inf, isclose, log10

import numpy as np

from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import STEFAN_BOLTZMANN, ZERO_CELSIUS

GAS_RANGE = (-50.0, 1600.0)  # °C
OUT = 50.0 + ZERO_CELSIUS
"""K. A fire that ends below this has gone out."""
KINK = 5.0
"""K. A row of a table that lies further than this off its neighbours' line is a kink."""


@dataclass(frozen=True)
class Fire:
    celsius: Callable[[float], float]
    kinks: tuple[float, ...] = ()
    """Times that a step must not jump over."""
    end: float = inf
    """The last time at which the curve is defined; it holds that value afterwards."""
    cautions: tuple[str, ...] = ()
    cools: bool = False
    is_standard: bool = False
    """A nominal curve, which lasts for as long as a test does."""
    let_cool: float = inf
    """When a cooling that is not its own begins."""

    def __call__(self, time: float) -> float:
        return self.celsius(time) + ZERO_CELSIUS

    def hottest_until(self, time: float) -> float:
        """In K, to within KINK."""
        passed = self._peaks[: bisect_right(self.kinks, time) + 1]
        return max(float(passed[-1]), self(time))

    @cached_property
    def _peaks(self) -> Array:
        return np.maximum.accumulate([self(time) for time in (0.0, *self.kinks)])

    def starting_from(self, celsius: float) -> "Fire":
        """The same rise from another temperature."""
        shift = celsius - self.celsius(0.0)
        return replace(self, celsius=lambda time: self.celsius(time) + shift)

    def dying_after(self, time: float) -> "Fire":
        """The same fire, which goes out. One that would not then cools to 20 °C from this time, or
        from the end of its table, as in EN 1991-1-2 Annex A with Γ = 1."""
        if self.cools and self(self.kinks[-1]) < OUT:
            return self
        start = time if self.is_standard else max([time, *self.kinks])
        peak, rate = self.celsius(start), _cooling_rate(start / 3600.0) / 3600.0

        def celsius(t: float) -> float:
            return self.celsius(t) if t <= start else max(20.0, peak - rate * (t - start))

        kinks = (*(k for k in self.kinks if k < start), start, start + max(peak - 20.0, 1.0) / rate)
        note = (
            f"This fire does not go out by itself. From {start / 60:g} min it is cooled at "
            f"{3600 * rate:.0f} K/h, as in EN 1991-1-2 Annex A."
        )
        return Fire(celsius, kinks, self.end, (*self.cautions, note), cools=True, let_cool=start)


def _cooling_rate(hours: float) -> float:
    """K/h after so long a heating. EN 1991-1-2 Annex A, in its scaled time."""
    return min(625.0, max(250.0, 250.0 * (3.0 - hours)))


def _kinks(times: Array, values: Array) -> tuple[float, ...]:
    """The rows that shape the curve (Douglas–Peucker), so a logger's every row forces no step."""
    kept, spans = [], [(0, len(times) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        ends, inner = [first, last], slice(first + 1, last)
        gap = np.abs(values[inner] - np.interp(times[inner], times[ends], values[ends]))
        if gap.max() > KINK:
            # Of rows that are about as far off, the middle one keeps the search short.
            worst = np.flatnonzero(gap >= gap.max() * (1.0 - 1e-9))
            row = first + 1 + int(worst[len(worst) // 2])
            kept.append(float(times[row]))
            spans += [(first, row), (row, last)]
    return (*sorted(kept), float(times[-1]))


def tabulated(times: Sequence[float], celsius: Sequence[float], end: float | None = None) -> Fire:
    """Straight lines between measured or prescribed points."""
    t, values = np.array(times, dtype=float), np.array(celsius, dtype=float)
    kinks, cools = _kinks(t, values), bool((np.diff(values) < 0.0).any())
    return Fire(lambda time: float(np.interp(time, t, values)), kinks, end or t[-1], cools=cools)


def _minutes(points: dict[int, int], end: float | None = None) -> Fire:
    return tabulated([60.0 * minute for minute in points], list(points.values()), end)


def _saturating(rise: float, *terms: tuple[float, float]) -> Fire:
    return Fire(lambda t: 20.0 + rise * (1.0 - sum(a * exp(-k * t / 60.0) for a, k in terms)))


def _standard(time: float) -> float:
    return 20.0 + 345.0 * log10(8.0 * time / 60.0 + 1.0)


def _slow_heating(time: float) -> float:
    """EN 1363-2; recalled."""
    return 20.0 + 154.0 * (time / 60.0) ** 0.25 if time <= 1260.0 else _standard(time - 1200.0)


def radiant(times: Sequence[float], gained: Array, convection: float, emissivity: float) -> Fire:
    """A face that would gain these W/m² if it were at absolute zero.

    This is its adiabatic surface temperature (Wickström): a gas that hot gives the face exactly
    the same net heat, at any temperature of its own.
    """
    known, radiative = np.array(times), emissivity * STEFAN_BOLTZMANN

    def celsius(time: float) -> float:
        heat = max(float(np.interp(time, known, gained)), 1e-9)
        gas = min((heat / max(radiative, 1e-30)) ** 0.25, heat / max(convection, 1e-30), 1e5)
        for _ in range(12):
            lost = radiative * gas**4 + convection * gas
            gas -= (lost - heat) / max(4.0 * radiative * gas**3 + convection, 1e-30)
        return gas - ZERO_CELSIUS

    kinks = _kinks(known, np.array([celsius(time) for time in known]))
    return Fire(celsius, kinks, cools=bool((np.diff(gained) < 0.0).any()))


# fmt: off
_CURVES = {
    "iso834": Fire(_standard),
    "slow-heating": Fire(_slow_heating, (1260.0,)),
    "hydrocarbon": _saturating(1080.0, (0.325, 0.167), (0.675, 2.5)),
    "hcm": _saturating(1280.0, (0.325, 0.167), (0.675, 2.5)),
    "external": _saturating(660.0, (0.687, 0.32), (0.313, 3.8)),
    "rws": _minutes({0: 20, 3: 890, 5: 1140, 10: 1200, 30: 1300, 60: 1350, 90: 1300,
                     120: 1200, 180: 1200}),
    "rabt-train": _minutes({0: 15, 5: 1200, 60: 1200, 170: 15}, inf),
    "rabt-car": _minutes({0: 15, 5: 1200, 30: 1200, 140: 15}, inf),
    "astm-e119": _minutes({0: 20, 5: 538, 10: 704, 20: 794, 30: 843, 60: 927, 90: 978,
                           120: 1010, 180: 1052, 240: 1093, 480: 1260}),
}
# fmt: on
STANDARD = {name: replace(fire, is_standard=True) for name, fire in _CURVES.items()}
"""ISO 834, EN 1991-1-2's nominal curves, the French, Dutch and German tunnel curves, ASTM E119."""

GROWTH_MINUTES = {"slow": 25.0, "medium": 20.0, "fast": 15.0}


def parametric(opening: float, inertia: float, load: float, growth: str) -> Fire:
    """EN 1991-1-2 Annex A, with its cooling to 20 °C.

    Valid for an opening factor O of 0.02 to 0.2 m^½, a thermal inertia b of 100 to
    2200 J/(m² s^½ K), and a fire load q of 50 to 1000 MJ per m² of enclosure.
    """

    def pace(factor: float) -> float:
        return (factor / inertia / (0.04 / 1160.0)) ** 2

    def heating(t: float) -> float:
        decay = 0.324 * exp(-0.2 * t) + 0.204 * exp(-1.7 * t) + 0.472 * exp(-19.0 * t)
        return 20.0 + 1325.0 * (1.0 - decay)

    limit, burnout = GROWTH_MINUTES[growth] / 60.0, 0.2e-3 * load / opening
    k, cautions = 1.0, []
    if opening > 0.04 and load < 75.0 and inertia < 1160.0:
        k += (opening / 0.04 - 1.0) * (load / 75.0 - 1.0) * (1.0 - inertia / 1160.0)
    by_air, by_fuel = pace(opening), pace(0.1e-3 * load / limit) * (k if k > 0.0 else 1.0)
    hours, heating_pace = max(limit, burnout), by_fuel if burnout < limit else by_air
    if isclose(burnout, limit):  # rounding must not choose the cooler fire
        heating_pace = max(by_air, by_fuel)
    elif burnout < limit and k < 0.5:
        effect = "all but puts the fire out" if k > 0.0 else "has no meaning, so 1 is used"
        cautions.append(f"Annex A's factor k is {k:.2f} for this parametric fire, which {effect}.")
    peak = heating(heating_pace * hours)
    if isclose(burnout, limit, rel_tol=0.1):
        cautions.append(
            f"This parametric fire, which peaks at {peak:.0f} °C, is near a jump in Annex A: it "
            f"reaches {heating(by_air * hours):.0f} °C if the air limits it, and "
            f"{heating(by_fuel * limit):.0f} °C if the fuel does. Try a tenth more fire load."
        )
    cooling = pace(opening) * _cooling_rate(pace(opening) * burnout)

    def celsius(time: float) -> float:
        t = time / 3600.0
        return heating(heating_pace * t) if t <= hours else max(20.0, peak - cooling * (t - hours))

    kinks = (3600.0 * hours, 3600.0 * (hours + (peak - 20.0) / cooling))
    return Fire(celsius, kinks, cautions=tuple(cautions), cools=True)


def too_short(length: float, duration: float) -> str:
    return (
        f"lasts {length:g} s ({length / 60:.4g} min), but the run lasts {duration / 60:g} min. "
        "Shorten time.duration_min, or extend the fire"
    )
