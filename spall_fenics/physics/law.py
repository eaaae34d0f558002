"""A law as data: a function of the concrete's state, and the values of its constants."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from spall_fenics.physics.ops import Value

type Function = Callable[..., Value]


def constants_of(function: Function) -> dict[str, float]:
    """Its keywords that have a number for their default."""
    keywords = list(inspect.signature(function).parameters.values())[1:]
    return {k.name: float(k.default) for k in keywords if type(k.default) in (int, float)}


@dataclass(frozen=True)
class Law:
    function: Function
    constants: Mapping[str, Value] = field(default_factory=dict)

    def __call__(self, state: Any) -> Value:
        return self.function(state, **self.constants)

    def with_constants(self, values: Iterator[Value]) -> "Law":
        """With the next of these values in the place of each constant."""
        return replace(self, constants={name: next(values) for name in self.constants})
