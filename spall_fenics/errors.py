"""The errors that reach a user as one message, without a traceback."""


class InputError(ValueError):
    """A case, a file or an argument cannot be used. The message says where, and the fix."""


class KeyInputError(InputError):
    """About one `key` of a case. `problem` is the message without its place."""

    key = problem = ""


class OverloadError(InputError):
    """The member cannot carry its load before the fire."""


class RunError(RuntimeError):
    """The machine let the run down: a full disk, no compiler, no gmsh."""


class MeshError(RunError):
    """An outline could not be filled with cells."""


class StrandedError(RunError):
    """An error on some ranks only. The others wait for them, so MPI must be aborted."""


class Collapse(Exception):
    """A section cannot carry its load. That ends a run, and is an answer, not an error."""
