"""A term added to a built-in model: heat released throughout the concrete."""

from spall_fenics.models import Conduction


class Physics(Conduction):
    def parameters(self):
        return super().parameters() | {"power": 24_000.0}  # W/m³

    def cell_terms(self, step):
        source = -step.parameters.power * step.test.T * step.dx
        return super().cell_terms(step) | {"heat source": source}
