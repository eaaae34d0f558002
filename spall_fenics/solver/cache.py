"""The folder of compiled forms. Only what we made is touched, and what is damaged is made anew."""

import fcntl
import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

_OURS = "compiled_forms"  # the user may name a folder that holds other things
_MODULES = "libffcx_*"
_SEAL = ".sha1"


def cache_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    chosen = Path(os.environ.get("SPALL_FENICS_CACHE") or Path(home, "spall_fenics"))
    chosen = (
        chosen.absolute() / _OURS / sys.implementation.cache_tag
    )  # Pythons cannot share a library
    with suppress(OSError):
        chosen.mkdir(parents=True, exist_ok=True)
    if os.access(chosen, os.W_OK):
        return chosen
    # Compiled code is loaded from here, so it must be a folder that nobody else can write to.
    return Path(tempfile.mkdtemp(prefix="spall_fenics"))


def _digest(library: Path) -> bytes:
    return hashlib.sha1(library.read_bytes(), usedforsecurity=False).hexdigest().encode()


def _modules(folder: Path) -> dict[str, list[Path]]:
    found: dict[str, list[Path]] = {}
    for file in folder.glob(_MODULES):
        found.setdefault(file.name.split(".")[0], []).append(file)
    return found


def whole_library(folder: Path, module: str) -> Path | None:
    """Loading a library that was cut short kills the process, so each is sealed once it is made."""
    library = folder / (module + EXTENSION_SUFFIXES[0])
    with suppress(OSError):
        is_marked = (folder / f"{module}.c.cached").exists() and (folder / f"{module}.c").exists()
        if is_marked and _digest(library) == (folder / (module + _SEAL)).read_bytes():
            return library
    return None


@contextmanager
def cache_to_ourselves(folder: Path) -> Iterator[None]:
    """FFCx's lock is a file, which outlives a killed run. Ours dies with its process."""
    with (folder / "lock").open("a") as lock:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(lock, fcntl.LOCK_EX)
            for module, files in _modules(folder).items():
                if not whole_library(folder, module):
                    for file in files:
                        file.unlink()
        yield
        for library in folder.glob(_MODULES + ".so"):
            if not (seal := folder / (library.name.split(".")[0] + _SEAL)).exists():
                seal.write_bytes(_digest(library))
