"""The [project] table, which heads the calculation and changes no figure."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StrictStr

from spall_fenics.keys import Table, key


def _as_text(value: Any) -> Any:
    """A job's number or a revision is often typed without quotes."""
    return str(value) if type(value) in (int, float) else value


type Text = Annotated[StrictStr, BeforeValidator(_as_text), Field(max_length=200)]


class ProjectTable(Table):
    name: Text | None = key("Of the project")
    number: Text | None = key("Of the job")
    member: Text | None = key("Its mark on the drawings")
    author: Text | None = key("Who made the calculation")
    checker: Text | None = key("Who checks it")
    revision: Text | None = key("Of the calculation")
    lacks: Annotated[tuple[Text, ...], Field(max_length=20)] | None = key(
        "What its row of a schedule left to a template. The member cannot pass while any is named"
    )
