"""A whole form: heat conduction with constant properties. The faces' terms are inherited."""

from ufl import dot, grad

from spall_fenics.models import Model


class Physics(Model):
    def cell_terms(self, step):
        T, v = step.now.T, step.test.T
        return {
            "storage": 2.4e6 * (T - step.past.T) / step.dt * v * step.dx,
            "conduction": 1.5 * dot(grad(T), grad(v)) * step.dx,
        }
