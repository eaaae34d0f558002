"""Writing an export, without harm to any file that is there."""

from contextlib import suppress
from pathlib import Path

from spall_fenics.errors import InputError
from spall_fenics.exports.opensees import thermal_file
from spall_fenics.exports.safir import tem_file
from spall_fenics.results import ledger
from spall_fenics.results.files import set_aside, write_text
from spall_fenics.results.result import Record
from spall_fenics.results.unlisted import OPENSEES_MARK, SAFIR_MARK, holds

_NAMES = {"safir": "section.TEM", "opensees": "temperatures.dat"}


def export(
    result: Record, program: str, out: Path, overwrite: bool
) -> tuple[list[Path], list[str]]:
    """The files that were written, and notes. `out` may be a folder."""
    if (program := program.lower()) not in _NAMES:
        raise InputError(f"--to: must be safir or opensees, not {program!r}.")
    if result.case.is_specimen:
        raise InputError(
            "This run is of a specimen. Only a member's cross-section can be exported."
        )
    if len(result.profiles) < 2:
        raise InputError("This run has saved no field but its first. Run it on, with --resume.")
    path = out / _NAMES[program] if out.is_dir() else out
    if program == "safir":
        text, notes = tem_file(result)
        texts, mark = {path: text}, SAFIR_MARK
    else:
        text, heights, notes = thermal_file(result)
        source = "".join(c if c.isalnum() or c in "._-" else f"\\{c}" for c in path.name)
        command = f"eleLoad -range 1 $elements -type -beamThermal -source {source}"
        comment = "# In a Plain Linear pattern. The heights are in mm above the centroid."
        load = f"{comment}\n{command} {' '.join(f'{y:g}' for y in heights)}\n"
        texts = {path: text, path.with_name(f"{path.name}.tcl"): load}
        mark = OPENSEES_MARK
    for file in texts:
        if file.exists() and not overwrite:
            raise InputError(f"{file}: exists already. Choose another --out, or add --overwrite.")
    if not (ledger.folder_of(path) or holds(list(texts)[-1], mark)):
        for file in filter(Path.is_file, texts):
            with suppress(OSError):  # then it cannot be written either, which is reported
                set_aside(file)
    for file, text in texts.items():
        write_text(file, text)
    if result.case.regions:
        notes.append("The file has the temperatures of all regions, but as one material.")
    if result.answer.status != "completed":
        end, status = result.answer.end_time_min, result.answer.status
        notes.append(f"The run ends at {end:.1f} min ({status}), and so does the file.")
    return list(texts), notes
