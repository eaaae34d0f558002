"""The same forms, arranged so that each material law is evaluated once a node.

Under the vertex rule a law is needed only at the nodes, but a triangle's kernel works it out at
each of its corners: six times a node. So UFL's expression is split. Whatever depends only on the
values at a point becomes a field of its own, and its derivatives become another, which the chain
rule puts back into the Jacobian. Nothing is approximated.
"""

from dataclasses import dataclass
from typing import Any

import ufl
from ufl import classes
from ufl.algorithms import expand_derivatives, extract_coefficients
from ufl.corealg.traversal import unique_post_traversal

from spall_fenics.forms.coefficients import NodalGradient, gradient_of_nodal_values

_NOT_AT_A_POINT = (classes.Grad, classes.Argument, classes.GeometricQuantity)
_NO_WORK = (classes.Terminal, classes.Indexed, classes.Condition)


def _is_of(part: Any, known: Any) -> bool:
    """A known field, or its gradient. With these among the laws, the cells need no others."""
    field = part.ufl_operands[0] if isinstance(part, classes.Grad) else part
    return isinstance(field, classes.Indexed) and field.ufl_operands[0] is known


def _laws_in(integrand: Any, unknowns: Any, known: Any) -> list[Any]:
    """The largest scalar parts that depend on these fields, and only on their values."""
    is_local: dict[Any, bool] = {}
    for part in unique_post_traversal(integrand):
        is_foreign = isinstance(part, classes.Coefficient) and part not in {unknowns, known}
        is_local[part] = not (is_foreign or isinstance(part, _NOT_AT_A_POINT)) and all(
            is_local[operand] for operand in part.ufl_operands
        )
    found, waiting = [], [integrand]
    while waiting:
        part = waiting.pop()
        if isinstance(part, NodalGradient) or _is_of(part, known):
            found.append(part)
        elif isinstance(part, _NO_WORK):
            continue
        elif is_local[part] and not (part.ufl_shape or part.ufl_free_indices):
            found += [part] if extract_coefficients(part) else []
        else:
            waiting += part.ufl_operands
    return found


def _law(part: Any) -> Any:
    if isinstance(part, classes.Grad):
        return part.ufl_operands[0]
    return part.law if isinstance(part, NodalGradient) else part


def find_laws(form: Any, unknowns: Any, known: Any) -> list[Any]:
    parts = (
        part for one in form.integrals() for part in _laws_in(one.integrand(), unknowns, known)
    )
    return list(dict.fromkeys(parts))


@dataclass(frozen=True)
class NodalLaws:
    parts: list[Any]
    unknowns: Any
    values: Any
    """A coefficient with a component for each part."""
    slopes: Any
    """Another, with each part's derivative by each unknown."""
    to_middle: Any

    def _at_nodes(self, expressions: list[Any], field: Any) -> Any:
        """A vertex integral, whose vector is the field's array."""
        test = ufl.TestFunction(field.ufl_function_space())
        terms = (expression * test[row] for row, expression in enumerate(expressions))
        return sum(terms) * ufl.dP(1, domain=field.ufl_function_space().ufl_domain())

    def values_form(self) -> Any:
        return self._at_nodes([_law(part) for part in self.parts], self.values)

    def slopes_form(self) -> Any:
        count = len(self.unknowns)
        rows = (ufl.diff(_law(part), self.unknowns) for part in self.parts)
        return self._at_nodes([row[j] for row in rows for j in range(count)], self.slopes)

    def _with_fields(self, form: Any, change: Any = None) -> Any:
        """With a `change` of the unknowns, each law follows its tangent."""
        count, fields = len(self.unknowns), {}
        for row, part in enumerate(self.parts):
            moves = change is not None and self.unknowns in extract_coefficients(_law(part))
            pairs = [(self.slopes[count * row + j], change[j]) for j in range(count) if moves]
            if part.ufl_shape:  # a gradient
                fields[part] = ufl.grad(self.values[row])
                for pair in pairs:
                    fields[part] += gradient_of_nodal_values(
                        lambda a, b: a * b, pair, self.to_middle
                    )
            else:
                fields[part] = self.values[row] + sum(slope * step for slope, step in pairs)
        return _substituted(form, fields)

    def residual(self, form: Any) -> Any:
        return self._with_fields(form)

    def jacobian(self, form: Any) -> Any:
        space = self.unknowns.ufl_function_space()
        change, trial = ufl.Coefficient(space), ufl.TrialFunction(space)
        tangent = self._with_fields(form, change)
        both = sum(ufl.derivative(tangent, field, trial) for field in (self.unknowns, change))
        at_rest = {part: ufl.zero(*part.ufl_shape) for part in (ufl.grad(change), change)}
        return _substituted(expand_derivatives(both), at_rest)


def _substituted(form: Any, parts: dict[Any, Any]) -> Any:
    """From the top down, so that nothing inside a part is touched."""
    done = dict(parts)

    def visit(part: Any) -> Any:
        if part not in done:
            operands = tuple(map(visit, part.ufl_operands))
            is_same = all(a is b for a, b in zip(operands, part.ufl_operands, strict=True))
            done[part] = part if is_same else part._ufl_expr_reconstruct_(*operands)
        return done[part]

    return ufl.Form([one.reconstruct(integrand=visit(one.integrand())) for one in form.integrals()])
