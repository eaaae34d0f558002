"""Users' text files, in whichever encoding they were saved."""

import codecs
import re
from pathlib import Path

from spall_fenics.errors import InputError
from spall_fenics.readers.code_pages import PAGES, WESTERN, decode, page_of

LARGEST_FILE = 100_000_000  # bytes
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder. Name a file in it.")
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > LARGEST_FILE else file.read(LARGEST_FILE + 1)
            if max(len(data), path.stat().st_size) > LARGEST_FILE:
                raise InputError(f"{path}: is above the limit of {LARGEST_FILE // 10**6} MB.")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}. Check the path.") from None
    return data


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros):
            return data.decode(encoding, "replace")
    page = page_of(data)
    return decode(data, page) if page else data.decode()


def encoding_notes(path: Path) -> list[str]:
    """A note if the file has letters whose code page had to be guessed."""
    data = read_bytes(path)
    if b"\x00" in data or not (page := page_of(data)):
        return []
    if page == WESTERN and not re.search(r"[^\W\x00-\x7f²³µº]", decode(data, page)):
        return []
    return [
        f"{path.name} is not UTF-8. Its text is read as {PAGES[page]} ({page}). "
        "If its names look wrong, save it as UTF-8."
    ]


def read_text(path: Path) -> str:
    """UTF-8, UTF-16 and UTF-32 with or without a mark, or else a code page; any line ending."""
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: is an old workbook or an archive. Save it as .xlsx or text.")
    text = _decode(data).replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{path}: is not a text file. Save it as plain text.")
    if not text.strip():
        raise InputError(f"{path}: is empty.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
