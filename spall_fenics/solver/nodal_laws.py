"""The same forms, arranged so that each material law is evaluated once a node.

Under the vertex rule a law is needed only at the nodes, but a triangle's kernel works it out at
each of its corners: six times a node. So UFL's expression is split. Whatever depends only on the
values at a point becomes a component of a field, and so do its derivatives, which the chain rule
puts back into the Jacobian. The cells then need that one field. Nothing is approximated.
"""

from collections.abc import Callable
from typing import Any

import ufl
from ufl import classes
from ufl.algorithms import expand_derivatives, extract_coefficients
from ufl.corealg.traversal import unique_post_traversal

from spall_fenics.forms.coefficients import NodalGradient, gradient_of_nodal_values

_OF_THE_CELL = (classes.Grad, classes.GeometricQuantity)


def _holds(expression: Any, kinds: Any) -> bool:
    return any(isinstance(part, kinds) for part in unique_post_traversal(expression))


def _is_scalar(part: Any) -> bool:
    return not (isinstance(part, classes.Condition) or part.ufl_shape or part.ufl_free_indices)


def _substituted(expression: Any, parts: dict[Any, Any]) -> Any:
    """From the top down, so that nothing inside a part is touched."""
    done = dict(parts)

    def visit(part: Any) -> Any:
        if part not in done:
            operands = tuple(map(visit, part.ufl_operands))
            is_same = all(a is b for a, b in zip(operands, part.ufl_operands, strict=True))
            done[part] = part if is_same else part._ufl_expr_reconstruct_(*operands)
        return done[part]

    return visit(expression)


def _integrand(form: Any) -> Any:
    """The sum of a form's terms. Those without a gradient become one for each equation."""
    (test,), terms = form.arguments(), [one.integrand() for one in form.integrals()]
    flows = [term for term in terms if _holds(term, _OF_THE_CELL)]
    stores = sum(term for term in terms if not _holds(term, _OF_THE_CELL))
    tests = list(test)
    for own in tests:
        only_this = {other: ufl.as_ufl(int(other is own)) for other in tests}
        flows.append(_substituted(ufl.as_ufl(stores), only_this) * own)
    return sum(flows)


def _laws_in(integrand: Any) -> dict[Any, Any]:
    """The largest scalar parts that depend on the fields' values alone, and the gradients of
    linear fields. Each is the key to its law: itself, or what it is the gradient of."""
    is_local: dict[Any, bool] = {}
    for part in unique_post_traversal(integrand):
        is_local[part] = not isinstance(part, (*_OF_THE_CELL, classes.Argument)) and all(
            is_local[operand] for operand in part.ufl_operands
        )
    found, waiting = {}, [integrand]
    while waiting:
        part = waiting.pop()
        if isinstance(part, NodalGradient):
            found[part] = part.law
        elif isinstance(part, classes.Grad) and is_local[part.ufl_operands[0]]:
            found[part] = part.ufl_operands[0]
        elif isinstance(part, classes.Terminal):
            continue
        elif not (is_local[part] and _is_scalar(part)):
            waiting += part.ufl_operands
        elif extract_coefficients(part):
            found[part] = part
    return found


def has_a_nodal_form(forms: list[Any], vertex_rule: dict[str, Any]) -> bool:
    """Of a user's forms. Another rule needs the laws between the nodes, and so does the gradient
    of anything but a field."""
    integrals = [integral for form in forms for integral in form.integrals()]
    if any(one.metadata() != vertex_rule or one.integral_type() != "cell" for one in integrals):
        return False
    parts = {part for one in integrals for part in unique_post_traversal(one.integrand())}
    plain = (classes.Indexed, classes.MultiIndex, classes.FormArgument)
    for part in (part for part in parts if isinstance(part, classes.Derivative)):
        if isinstance(part, classes.VariableDerivative):
            continue
        inside = unique_post_traversal(part.ufl_operands[0])
        if not (isinstance(part, classes.Grad) and all(isinstance(one, plain) for one in inside)):
            return False
    return True


class NodalLaws:
    """`field(size)` makes a linear coefficient. The one made here has a component for each law,
    and then for each of their derivatives."""

    def __init__(
        self, form: Any, unknowns: Any, to_middle: Any, field: Callable[[int], Any]
    ) -> None:
        self._integrand, self._integral = _integrand(form), form.integrals()[0]
        self._unknowns, self._to_middle = unknowns, to_middle
        self._parts = _laws_in(self._integrand)
        self._laws = list(dict.fromkeys(self._parts.values()))
        self._slopes = [
            (law, column)
            for law in self._laws
            if unknowns in extract_coefficients(law) and law not in set(unknowns)
            for column in range(len(unknowns))
        ]
        self.field = field(len(self._laws) + len(self._slopes))
        values = dict(zip(self._laws, self.field, strict=False))
        self._values = {
            part: ufl.grad(values[law]) if part.ufl_shape else values[law]
            for part, law in self._parts.items()
        }

    def at_nodes(self) -> Any:
        """A vertex integral, whose vector is the field's array."""
        gradients = {law: ufl.diff(law, self._unknowns) for law, _ in self._slopes}
        rows = self._laws + [gradients[law][column] for law, column in self._slopes]
        space = self.field.ufl_function_space()
        terms = (row * test for row, test in zip(rows, ufl.TestFunction(space), strict=True))
        return sum(terms) * ufl.dP(1, domain=space.ufl_domain())

    def _form(self, integrand: Any) -> Any:
        return ufl.Form([self._integral.reconstruct(integrand=integrand)])

    def residual(self) -> Any:
        form = self._form(_substituted(self._integrand, self._values))
        if form.coefficients() != (self.field,):  # the Jacobian would miss its derivative
            raise NotImplementedError("A field is used in a way that has no nodal form.")
        return form

    def _along_tangent(self, part: Any, change: Any) -> Any:
        """What a part gains from a small change of the unknowns."""
        law, gain = self._parts[part], ufl.zero(*part.ufl_shape)
        for column, unknown in enumerate(self._unknowns):
            if law == unknown:
                gain += ufl.grad(change[column]) if part.ufl_shape else change[column]
            elif (law, column) in self._slopes:
                slope = self.field[len(self._laws) + self._slopes.index((law, column))]
                pair = slope, change[column]
                if part.ufl_shape:
                    gain += gradient_of_nodal_values(lambda a, b: a * b, pair, self._to_middle)
                else:
                    gain += slope * change[column]
        return gain

    def jacobian(self) -> Any:
        space = self._unknowns.ufl_function_space()
        change, trial = ufl.Coefficient(space), ufl.TrialFunction(space)
        moved = {
            part: value + self._along_tangent(part, change) for part, value in self._values.items()
        }
        tangent = self._form(_substituted(self._integrand, moved))
        (derivative,) = expand_derivatives(ufl.derivative(tangent, change, trial)).integrals()
        at_rest = {part: ufl.zero(*part.ufl_shape) for part in (ufl.grad(change), change)}
        return self._form(_substituted(derivative.integrand(), at_rest))
