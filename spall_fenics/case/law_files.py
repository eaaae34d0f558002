"""Reading the files that a case's laws name, and trying each law before it runs."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from spall_fenics.case.laws import MOST_ROWS, LawTable, check_constants
from spall_fenics.case.overrides import Data
from spall_fenics.case.own_law import functions_in
from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError
from spall_fenics.keys import KeyProblem
from spall_fenics.physics import water
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.physics.law import constants_of
from spall_fenics.physics.ops import Array, Flags
from spall_fenics.physics.tabulated_laws import COLUMNS
from spall_fenics.readers.text import read_text

_NOISE = 1e-6
_CLOSE = 0.002  # of a measured column's range, within which a row between two others is dropped
_TRIED_CELSIUS, _TRIED_HUMIDITIES = np.arange(20.0, 1201.0, 20.0), (0.01, 0.5, 0.99, 1.02)


def _fewer_rows(rows: Array, is_logarithmic: bool) -> tuple[Array, float]:
    """The rows that shape the curve, and how far it is then out, as a share of its range."""
    values = np.log(np.maximum(rows[:, 1:], 1e-300)) if is_logarithmic else rows[:, 1:]
    scaled, kept = values / np.maximum(np.ptp(values, axis=0), 1e-300), [0, len(rows) - 1]
    while True:
        gaps = np.max([abs(c - np.interp(rows[:, 0], rows[kept, 0], c[kept])) for c in scaled.T], 0)
        if gaps.max() <= _CLOSE or len(kept) == MOST_ROWS:
            return rows[kept], float(gaps.max())
        kept = sorted([*kept, int(gaps.argmax())])


def _measured_rows(kind: str, path: Path, notes: list[str]) -> list[list[float]]:
    from spall_fenics.readers.columns import read_sheet  # the readers take time

    sheet, meant = read_sheet(path), COLUMNS[kind]
    if len(sheet.columns) != meant.width:
        message = f"needs {meant.width} columns: the {meant.across}, and then the {meant.value}"
        raise sheet.error(message)
    ends = (meant.span[1], *[meant.valid[1]] * (meant.width - 1))
    rows = np.array([sheet.numbers(c, end) for c, end in zip(sheet.columns, ends, strict=True)]).T
    rows = rows[np.isfinite(rows).all(axis=1)]
    if sheet.columns[0].unit in ("K", "F"):
        raise sheet.error("has its temperatures in another unit. Give them in °C")
    if any("%" in column.label or column.unit == "%" for column in sheet.columns):
        raise sheet.error(f"is in per cent. Give the {meant.across}, and then the {meant.value}")
    rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
    if meant.must_rise and len(rows) > 1 and rows[-1, 1] > rows[0, 1]:
        rows[:, 1] = np.maximum.accumulate(np.maximum(rows[:, 1], 0.0))  # a balance's noise
    if len(rows) > MOST_ROWS:
        count, (rows, gap) = len(rows), _fewer_rows(rows, kind == "permeability")
        notes.append(
            f"{path.name}: {len(rows)} of its {count} rows are used, which follow it within "
            f"{gap:.1%} of its range."
        )
    return rows.tolist()


def _with_its_function(kind: str, table: LawTable) -> Data:
    file = table.file or f"laws.{kind}.source"
    source = read_text(Path(file)) if table.source is None else table.source
    functions = functions_in(source, file)
    own = [name for name, one in functions.items() if one.__code__.co_filename == file]
    name = table.function or (kind if kind in own or len(own) != 1 else own[0])
    if name not in functions:
        raise KeyProblem("function", f"must name a function of {file}: {', '.join(own) or 'none'}")
    constants = constants_of(functions[name])
    if taken := constants.keys() & LawTable.model_fields.keys():
        raise KeyProblem("function", f"cannot have a constant named {min(taken)}. Rename it")
    check_constants(table.constants, functions[name])
    return constants | table.model_dump(exclude_none=True) | {"function": name, "source": source}


def read_law(kind: str, table: LawTable, notes: list[str]) -> Data:
    """The law with its file in it, and with every constant. Raises InputError or KeyProblem."""
    if table.is_python:
        return _with_its_function(kind, table)
    data = table.model_dump(exclude_none=True)
    if table.is_unread:
        data["table"] = _measured_rows(kind, Path(data.pop("file")), notes)
        return {"factor": 1.0} | data
    return dict(table.law(kind).constants) | data


def _as_symbols(state: HotConcrete) -> HotConcrete:
    import ufl

    def symbols() -> Iterator[object]:
        while True:
            yield ufl.variable(ufl.as_ufl(1.0))

    values = symbols()
    concrete = state.concrete.with_law_constants(values)
    return replace(state, concrete=concrete, P=next(values), T=next(values), strain=next(values))


def _try_at_the_start(kind: str, state: HotConcrete) -> None:
    meant, value = COLUMNS[kind], state.law(kind)
    if np.shape(value) != ((2,) if meant.width == 3 else ()):
        raise InputError(
            f"must return the {meant.value}" if kind != "criterion" else "must return F"
        )
    low, high = (-np.inf, 1.0) if kind == "criterion" else meant.valid
    for one in np.ravel(value):
        if not low <= one <= high:
            unit = "F, with P in Pa" if kind == "criterion" else f"the {meant.value}"
            raise InputError(f"gives {one:.3g} before the fire. It must give {unit}")


def _check_it_rises(state: HotConcrete) -> None:
    humidities = np.linspace(0.01, 1.0, 100)
    T = np.full(len(humidities), state.T)
    saturation = replace(state, P=humidities * water.saturation_pressure(T), T=T).saturation
    if (falls := np.diff(saturation) < -_NOISE).any():
        at = humidities[falls.argmax()]
        raise InputError(f"falls at a humidity of {at:.2f}. It must rise with the humidity")


def _impossible(kind: str, values: Array) -> Flags:
    """Flags for the values that no concrete can have."""
    low = -np.inf if kind == "criterion" else -_NOISE if COLUMNS[kind].valid[0] == 0.0 else 0.0
    high = 1.0 if kind == "porosity" else np.inf
    return ~((low < values) & (values < high))


def try_law(case: Case, kind: str, notes: list[str]) -> None:
    """On a number, on arrays and on UFL. Raises InputError."""
    ambient = case.initial.temperature
    first = HotConcrete(case.material, 0.5 * float(water.saturation_pressure(ambient)), ambient)
    T, humidity = np.meshgrid(_TRIED_CELSIUS + water.ZERO_CELSIUS, _TRIED_HUMIDITIES)
    P = np.minimum(humidity * water.saturation_pressure(T), water.CRITICAL_PRESSURE)
    try:
        with np.errstate(all="ignore"):
            _try_at_the_start(kind, first)
            if kind == "isotherm":
                _check_it_rises(first)
            values = np.array(HotConcrete(case.material, P, T).law(kind))
        if case.laws and case.laws[kind].is_python:
            _as_symbols(first).law(kind)
    except RecursionError:
        raise InputError("uses a value of the state that depends on this very law") from None
    if (is_impossible := _impossible(kind, values)).any():
        temperatures = np.broadcast_to(T, values.shape)[is_impossible]
        value, celsius = values[is_impossible][temperatures.argmin()], temperatures.min()
        notes.append(
            f"laws.{kind} gives {value:.3g} at {celsius - water.ZERO_CELSIUS:.0f} °C, which no "
            "concrete can have. A run that gets so hot may fail. Bound it with minimum or maximum."
        )
