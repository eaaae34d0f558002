"""The [laws] table: each law is a shipped one, a table, or a function of the user's."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, StrictStr, model_validator

from spall_fenics.case.own_law import own_law
from spall_fenics.keys import KeyProblem, Range, Table, key, spelt, within
from spall_fenics.physics.law import Function, Law, constants_of
from spall_fenics.physics.shipped_laws import SHIPPED, default
from spall_fenics.physics.tabulated_laws import COLUMNS, tabulated

MOST_ROWS = 40
"""Each row is a term of the forms."""
ANY_NUMBER = Range(-1e300, 1e300, {})
WAYS = ("name", "table", "file")
type Kind = Literal[*SHIPPED]  # type: ignore[valid-type]
type _Row = tuple[Annotated[float, within(ANY_NUMBER.low, ANY_NUMBER.high)], ...]


class LawTable(Table):
    """Any further key is a constant of the law."""

    model_config = ConfigDict(extra="allow")

    name: StrictStr | None = key("A shipped law", absent="the default one")
    table: Annotated[tuple[_Row, ...], Field(max_length=MOST_ROWS)] | None = key("Its rows")
    file: StrictStr | None = key("A measured table, or a .py file; relative to the case file")
    function: StrictStr | None = key("Of that .py file", absent="its only one")
    source: StrictStr | None = key("The text of that .py file", absent="it is read")
    delay_s: Annotated[float, within(1, 1e7)] | None = key(
        "Dehydration: how long the release lags behind the law", absent="10,800"
    )

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value

    @property
    def constants(self) -> dict[str, float]:
        return dict(self.model_extra or {})

    @property
    def is_python(self) -> bool:
        return self.source is not None or (self.file or "").lower().endswith(".py")

    @property
    def is_unread(self) -> bool:
        return self.file is not None and self.source is None

    def described(self, kind: str) -> str:
        """Whose it is."""
        if self.is_python:
            return f"{self.function} in {Path(self.file or 'the case').name}"
        return "your table" if self.table else f'"{self.name or next(iter(SHIPPED[kind]))}"'

    def _function(self, kind: str) -> Function:
        if self.source is not None:
            return own_law(self.source, self.file or f"laws.{kind}.source", self.function or "")
        if self.table:
            return tabulated(kind, self.table)
        return SHIPPED[kind][spelt(self.name, SHIPPED[kind])] if self.name else default(kind)

    def law(self, kind: str) -> Law:
        function = self._function(kind)
        return Law(function, constants_of(function) | dict(sorted(self.constants.items())))

    def check(self, kind: str) -> None:
        """Raises KeyProblem, with a key below the case."""
        try:
            self._check(kind)
        except KeyProblem as problem:
            raise KeyProblem(f"laws.{kind}.{problem.key}", str(problem)) from None

    def _check(self, kind: str) -> None:
        if len(ways := [way for way in WAYS if getattr(self, way) is not None]) > 1:
            raise KeyProblem(ways[1], f"{ways[0]} gives the law too. Keep one of them")
        if self.name is not None and spelt(self.name, SHIPPED[kind]) not in SHIPPED[kind]:
            raise KeyProblem("name", f"must be {' or '.join(SHIPPED[kind])}, not {self.name!r}")
        if self.function and not self.is_python:
            raise KeyProblem("file", "is missing. Name the .py file that has the function")
        if self.delay_s and kind != "dehydration":
            raise KeyProblem("delay_s", "serves only the dehydration. Remove it")
        if self.table is not None:
            _check_rows(kind, self.table)
        for name, value in self.constants.items():
            try:
                ANY_NUMBER(value)
            except ValueError as error:
                raise KeyProblem(name, str(error)) from None
        if not (self.is_python or self.is_unread):
            check_constants(self.constants, self._function(kind))


def check_constants(given: dict[str, float], function: Function) -> None:
    known = constants_of(function)
    for name in given.keys() - known.keys():
        raise KeyProblem(name, f"is no constant of this law. It has {', '.join(known) or 'none'}")


def _check_rows(kind: str, rows: tuple[_Row, ...]) -> None:
    columns = COLUMNS[kind]
    meaning = f"Each row has the {columns.across}, and then the {columns.value}"
    if len(rows) < 2 or any(len(row) != columns.width for row in rows):
        raise KeyProblem("table", f"needs two or more rows of {columns.width} numbers. {meaning}")
    for row in rows:
        for value, (low, high) in zip(row, (columns.span, *[columns.valid] * 2), strict=False):
            if not low <= value <= high:
                raise KeyProblem("table", f"{value:g} is outside {low:g} to {high:g}. {meaning}")
    for before, after in pairwise(rows):
        if after[0] <= before[0]:
            raise KeyProblem("table", f"must rise, but {after[0]:g} follows {before[0]:g}")
        if columns.must_rise and after[1] < before[1]:
            raise KeyProblem("table", f"must not fall, as it does at {after[0]:g}. {meaning}")


def table_ends(laws: dict[str, LawTable], hottest_C: float) -> Iterator[str]:
    """A warning for each table that the concrete has outrun."""
    for kind, law in laws.items():
        if law.table and "°C" in COLUMNS[kind].across and hottest_C > law.table[-1][0]:
            end = law.table[-1][0]
            yield f"The table of laws.{kind} ends at {end:g} °C, and is held above that."
