"""[constants]: the numbers of a user's physics file, as keys of its case."""

from typing import Annotated

from pydantic import StrictStr

from spall_fenics.keys import within

_LARGEST = 1e30  # nothing bounds them, but each must be a finite number
type Constants = dict[StrictStr, Annotated[float, within(-_LARGEST, _LARGEST)]]
