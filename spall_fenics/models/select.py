"""The model that a case's `physics` names, a user's own file included."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError, RunError
from spall_fenics.keys import KeyProblem
from spall_fenics.models import Conduction, Hygrothermal, Model, Multiphase
from spall_fenics.readers.text import read_text

_BUILT_IN: dict[str, Any] = {
    "hygrothermal": Hygrothermal,
    "conduction": Conduction,
    "multiphase": Multiphase,
}


@contextmanager
def plugin_errors(case: Case) -> Iterator[None]:
    """Report what goes wrong with a user's own model as bad input, at its line if it has one."""
    try:
        yield
    except (InputError, RunError):
        raise
    except KeyProblem as problem:
        raise InputError(f"{case.physics}: needs {problem.key}, which {problem}.") from None
    except Exception as error:
        if not case.is_plugin:
            raise
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f.lineno for f in frames if f.filename == case.physics]
        place = f", line {lines[-1]}" if lines else ""
        raise InputError(f"{case.physics}{place}: {type(error).__name__}: {error}") from error


def model_for(case: Case) -> Model:
    if not case.is_plugin:
        return _BUILT_IN[case.physics](case)
    module = sys.modules["spall_fenics_plugin"] = ModuleType("spall_fenics_plugin")
    module.__file__ = case.physics
    with plugin_errors(case):
        exec(compile(read_text(Path(case.physics)), case.physics, "exec"), module.__dict__)
        physics = getattr(module, "Physics", None)
        if not (isinstance(physics, type) and issubclass(physics, Model)):
            raise InputError(
                f"{case.physics}: must define a class Physics that derives from Hygrothermal, "
                "Conduction or Model of spall_fenics.models."
            )
        return physics(case)
