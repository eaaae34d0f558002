"""Reading a table of section 5: interpolation, layers of bars, corner bars and the additions."""

from collections.abc import Sequence
from dataclasses import dataclass

from spall_fenics.codes.en1992_1_2_2004 import STANDARD
from spall_fenics.codes.en1992_1_2_2004.tables import CLASSES, Pair, Table
from spall_fenics.codes.steps import Step, compute

_ROUNDING = 0.01  # mm


@dataclass(frozen=True)
class Provided:
    """What a member has."""

    size: Step
    """b: its width or its thickness."""
    axis_distance: Step
    """The mean."""
    nearest_bar: Step | None = None
    """The least axis distance, where the bars do not all have the same."""
    corner_bar: Step | None = None
    """From a heated side, where a beam's bars lie in one layer."""

    @property
    def steps(self) -> tuple[Step, ...]:
        given = (self.size, self.axis_distance, self.nearest_bar, self.corner_bar)
        return tuple(step for step in given if step)


@dataclass(frozen=True)
class Additions:
    """To a table's values: Δa and Δb for the critical temperature, and k for high strength."""

    axis_distance: Step | None = None
    width: Step | None = None
    k: Step | None = None


NO_ADDITIONS = Additions()


@dataclass(frozen=True)
class Required:
    """What one class asks of that member."""

    steps: tuple[Step, ...]
    size: Step
    axis_distance: Step
    nearest_bar: Step | None
    corner_bar: Step | None

    def is_met_by(self, provided: Provided) -> bool:
        pairs = (
            (provided.size, self.size),
            (provided.axis_distance, self.axis_distance),
            (provided.nearest_bar, self.nearest_bar),
            (provided.corner_bar, self.corner_bar),
        )
        return all(has.value >= least.value - _ROUNDING for has, least in pairs if has and least)


def mean_axis_distance(bars: Sequence[tuple[float, float]]) -> Step:
    """(5.5), from each bar's area and axis distance. Those at one distance are taken together."""
    areas: dict[float, float] = {}
    for area, distance in sorted(bars, key=lambda bar: bar[1]):
        areas[distance] = areas.get(distance, 0.0) + area
    meaning, clause = "The axis distance", f"{STANDARD}, (5.5)"
    if len(areas) == 1:
        return Step("a_m", next(iter(areas)), "mm", meaning=meaning)
    inputs, counted = [], range(1, len(areas) + 1)
    for n, (distance, area) in zip(counted, areas.items(), strict=True):
        inputs += [Step(f"A_s{n}", area), Step(f"a_s{n}", distance)]
    moments = " + ".join(f"A_s{n} × a_s{n}" for n in counted)
    total = " + ".join(f"A_s{n}" for n in counted)
    return compute(f"a_m = ({moments})/({total})", "mm", *inputs, meaning=meaning, clause=clause)


def _size_of(table: Table, pair: Pair, symbol: str, more: Additions, meaning: str = "") -> Step:
    """A pair's size, with 6.4.3's addition for each heated side, and (5.4)'s."""
    formula, inputs = "b_tab", [Step("b_tab", pair[0])]
    if more.k:
        formula += " + (k − 1) × a_tab" if table.heated_sides == 1 else " + 2 × (k − 1) × a_tab"
        inputs += [more.k, Step("a_tab", pair[1])]
    if more.width:
        formula += " + Δb"
        inputs.append(more.width)
    if len(inputs) == 1:
        return Step(symbol, pair[0], "mm", meaning=meaning, clause=table.clause)
    return compute(f"{symbol} = {formula}", "mm", *inputs, meaning=meaning, clause=table.clause)


def _tabulated_distance(table: Table, minutes: int, b: Step, more: Additions) -> tuple[Step, ...]:
    """5.2(12): linear between the two pairs that the size lies between. The last step is a_tab."""
    pairs = table.rows[minutes]
    printed = ", ".join(f"{size:g}/{distance:g}" for size, distance in pairs)
    meaning = f"From R {minutes}'s size/a of {printed}"
    reached = [p for p in pairs if _size_of(table, p, "b", more).value <= b.value] or [pairs[0]]
    lower, wider = reached[-1], pairs[len(reached) :]
    b_1 = _size_of(table, lower, "b_1", more)
    if not wider or b.value <= b_1.value:
        return (Step("a_tab", lower[1], "mm", meaning=meaning, clause=table.clause),)
    b_2 = _size_of(table, wider[0], "b_2", more)
    distance = compute(
        "a_tab = a_1 + (a_2 − a_1) × (b − b_1)/(b_2 − b_1)",
        "mm",
        *(Step("a_1", lower[1]), Step("a_2", wider[0][1]), b, b_1, b_2),
        meaning=meaning,
        clause=table.clause,
    )
    return (*(size for size in (b_1, b_2) if size.formula), distance)


def _with_additions(a_tab: Step, more: Additions) -> Step:
    if more.k and more.axis_distance:
        inputs = (more.k, a_tab, more.axis_distance)
        return compute("a_req = k × (a_tab + Δa)", "mm", *inputs, clause=f"{STANDARD}, 6.4.3")
    if more.k:
        return compute("a_req = k × a_tab", "mm", more.k, a_tab, clause=f"{STANDARD}, 6.4.3")
    if more.axis_distance:
        clause = f"{STANDARD}, 5.2(8)"
        return compute("a_req = a_tab + Δa", "mm", a_tab, more.axis_distance, clause=clause)
    return a_tab


def _for_each_bar(table: Table, b: Step, a: Step) -> Step:
    """5.2(17): half of the mean that is needed, and what R 30 needs."""
    a_30 = Step("a_30", _tabulated_distance(table, CLASSES[0], b, NO_ADDITIONS)[-1].value)
    definition, clause = f"a_min,req = max({a.symbol}/2, a_30)", f"{STANDARD}, 5.2(17)"
    return compute(definition, "mm", a, a_30, meaning="For each bar", clause=clause)


def _for_corner_bars(table: Table, minutes: int, b: Step, a: Step, more: Additions) -> Step | None:
    if minutes not in table.corner_widths:
        return None
    widest = table.corner_widths[minutes]
    for pair in table.rows[minutes]:
        if pair[0] == table.corner_widths[minutes]:
            widest = _size_of(table, pair, "b", more).value
    if b.value > widest + _ROUNDING:
        return None
    meaning = "For the corner bars, from the side"
    return compute(f"a_sd,req = {a.symbol} + 10", "mm", a, meaning=meaning, clause=table.clause)


def required(table: Table, minutes: int, has: Provided, more: Additions = NO_ADDITIONS) -> Required:
    """`minutes` is one of CLASSES."""
    meaning = f"R {minutes} of {table.member}"
    size = _size_of(table, table.rows[minutes][0], "b_min", more, meaning)
    tabulated = _tabulated_distance(table, minutes, has.size, more)
    a = _with_additions(tabulated[-1], more)
    nearest = _for_each_bar(table, has.size, a) if has.nearest_bar else None
    corner = _for_corner_bars(table, minutes, has.size, a, more) if has.corner_bar else None
    steps = dict.fromkeys(step for step in (size, *tabulated, a, nearest, corner) if step)
    return Required(tuple(steps), size, a, nearest, corner)


def highest_class(table: Table, has: Provided, more: Additions = NO_ADDITIONS) -> int:
    """0 if it meets none."""
    return max((c for c in CLASSES if required(table, c, has, more).is_met_by(has)), default=0)
