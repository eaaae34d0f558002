"""`flaking` replayed on recorded runs, some thousand times faster than solving: for fitting alone.

Each wall is solved once for a few prescribed speeds of its face, and two gains from its fibres.
A replay steps the model's own laws through those records, between the speeds that are nearest to
the face's recent one. Every score that is quoted comes from the real solver.
"""

from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from spall_fenics import Case, load_case
from spall_fenics.errors import Collapse
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.runtime.ranks import alone, wait_for_all, world
from spall_fenics.solver.loop import Simulation
from spall_fenics.spalling.flaking import Flaking
from spall_fenics.structure.mechanics import Mechanics
from spall_fenics.studies.identity import run_digest

SPEEDS = np.array([0.0, 0.6, 1.5, 3.0, 5.0])  # mm/min
GAINS = (3.0, 15.0)  # m³/kg
STEP, MEMORY = 0.25, 8.0  # min
TIMES = np.arange(0.0, 120.1, STEP)


def _record(case: Case, speed: float, gain: float) -> np.ndarray:
    """The opening and the compression where the first is highest, the cracks, and the inflow."""
    spalling = {
        "model": "prescribed",
        "onset_min": 3 if case.fires()["exposed"](120.0) < 900.0 else 1,
        "speed_mm_min": speed or 1.0,
        "final_depth_mm": min(0.8 * case.geometry.thickness_mm, 250.0) * bool(speed),
        "fibre_gain_m3_kg": gain,
    }
    # Stress does not act on the flow, so the strains are found beside a run that cannot collapse.
    unloaded = {"mechanics": {"restraint": "full", "load_MPa": 0}, "time.tolerance": 3e-3}
    driven, rows = load_case(case, unloaded | {"spalling": spalling}), []
    with Simulation(driven, alone()) as simulation:
        first, around = simulation.start.domain.grid, simulation.stepper.surroundings
        ways = {"strain": Mechanics(case, first), "cross_strain": Mechanics(case, first, True)}
        strains = {name: np.zeros(len(first.x)) for name in ways}
        for state in simulation.states(simulation.start):
            fields, grid = state.fields, state.domain.grid
            for name, mechanics in ways.items():
                with suppress(Collapse):
                    found = mechanics.strain(fields["T"], grid, strains[name])
                    strains[name] = found if np.isfinite(found).all() else strains[name]
            hot = HotConcrete(driven.material, fields["P"], fields["T"], strains["strain"])
            opening, compression = Flaking.causes(hot, strains)
            exposure = around.exposure(state.domain, 0.0)
            inflow = around.inflow(exposure, fields["T"], state.time, state.time)[0]
            cracks, peak = Flaking.cracks(hot, strains, grid.weights), opening.argmax()
            # The zone's mean of F over its peak hardly depends on the constants.
            F, rays = opening * compression**0.16, state.domain.rays(opening >= 0.0)
            opening = opening * rays.zone_mean(F, Flaking.zone_power)[0] / max(F.max(), 1e-30)
            rows.append([state.time / 60.0, opening[peak], compression[peak], cracks, inflow])
    times, *columns = np.transpose(rows)
    return np.array([np.interp(TIMES, times, column) for column in columns])


class Emulator:
    def __init__(self, cases: list[Case], folder: Path) -> None:
        """All ranks share the recording, which is kept in `folder`."""
        keys = (
            run_digest(load_case(case, {"spalling": None, "spalling.model": "none"}))
            for case in cases
        )
        paths = [folder / f"{key}.npy" for key in keys]
        folder.mkdir(parents=True, exist_ok=True)
        for path, case in [*dict(zip(paths, cases, strict=True)).items()][
            world().rank :: world().size
        ]:
            if not path.exists():
                gains = GAINS if case.concrete.pp_fibres_kg_m3 else GAINS[:1]
                found = [[_record(case, speed, gain) for speed in SPEEDS] for gain in gains]
                np.save(path, [found[0], found[-1]])
        wait_for_all(world())
        # Times × cases × speeds × gains × quantities
        self._records = np.array([np.load(path) for path in paths]).transpose(4, 0, 2, 1, 3).copy()
        facts = [
            (
                case.time.duration_min,
                case.concrete.pp_fibres_kg_m3,
                1e-6 * case.concrete.pp_fibre_diameter_um,
                case.material.tensile_strength,
                case.initial_state.saturation,
            )
            for case in cases
        ]
        self._duration, self._dose, self._diameter, *self._nature = np.transpose(facts)

    def __call__(self, constants: dict[str, float]) -> np.ndarray:
        """Rows over the cases: the depth in mm, the peak F, and the last event in min."""
        law, rows = Flaking(SimpleNamespace(**constants)), np.arange(len(self._dose))
        low, high = (np.log1p(gain * self._dose) for gain in GAINS)
        fibres = (np.log1p(law.fibre_gain(self._dose, self._diameter)) - low) / (high - low + 1e-30)
        propensity = law.propensity(*self._nature)
        depth, drained, recent, peak = np.zeros((4, len(rows)))
        history = [depth]
        for time, record in zip(TIMES[1:], self._records[1:], strict=True):
            place = np.minimum(np.interp(recent, SPEEDS, range(len(SPEEDS))), len(SPEEDS) - 1.001)
            slower, share = place.astype(int), (place % 1.0)[:, None, None]
            now = (1.0 - share) * record[rows, slower] + share * record[rows, slower + 1] + 1e-12
            opening, compression, cracks, inflow = now[:, 0].T
            opening = opening * (now[:, 1, 0] / opening) ** fibres
            drained += 60.0 * STEP * law.draining(cracks)
            failure = propensity * law.drive(opening, compression, drained, 1e-3 * depth)
            failure *= time <= self._duration
            speed = 6e4 * law.speed(failure, inflow)
            depth, peak = depth + STEP * speed, np.maximum(peak, failure)
            history.append(depth)
            if time > 1.0:
                pace = min(1.0, STEP / min(time - 0.75, MEMORY)) * np.where(
                    speed > recent, 1.0, 0.5
                )
                recent += pace * (speed - recent)
        ends = depth - np.minimum(law.last_flake, 0.5 * depth)
        last = [
            np.interp(end, own, TIMES) for end, own in zip(ends, np.transpose(history), strict=True)
        ]
        return np.array([depth, peak, last * (depth > 0.0)])
