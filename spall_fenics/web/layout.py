"""What the pages share. Users' text only ever goes into labels, which show it as text."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from nicegui import ui

from spall_fenics.report.plotting import Picture

TONES = {"good": "#f0fdf4", "doubt": "#fffbeb", "bad": "#fff4ed", "": "#f5f7fa"}


@contextmanager
def frame(title: str) -> Iterator[None]:
    ui.page_title(f"{title} – spall_fenics")
    ui.colors(primary="#9a3412")
    ui.button.default_props("no-caps")
    with ui.header().classes("items-center py-2 bg-gray-800"):
        ui.link("spall_fenics", "/").classes("text-white text-lg font-bold no-underline")
        ui.link("Start and runs", "/").classes("text-white")
        ui.link("The form", "/form").classes("text-white")
        ui.label(title).props("role=heading aria-level=1").classes("ml-auto truncate max-w-xl")
    with ui.column().classes("w-full max-w-7xl mx-auto gap-2"):
        yield


def subheading(text: str) -> None:
    ui.label(text).classes("text-lg font-bold mt-2").props("role=heading aria-level=2")


def rows_of(rows: Sequence[Sequence[str]], has_headings: bool = False) -> None:
    if rows:
        with ui.grid(columns="auto " * len(rows[0])).classes("gap-x-5 gap-y-1"):
            for number, row in enumerate(rows):
                for place, cell in enumerate(row):
                    is_bold = number == 0 if has_headings else place == 0
                    ui.label(cell).classes("font-bold" * is_bold)


class Shown:
    """A picture that is replaced without a flicker."""

    def __init__(self, alt: str, style: str = "") -> None:
        self._image = ui.element("img").style(f"max-width: 100%; {style}")
        self._image.props.update(alt=alt)

    def show(self, picture: Picture) -> None:
        self._image.props.update(src=f"data:image/png;base64,{picture.png}")
        self._image.update()
