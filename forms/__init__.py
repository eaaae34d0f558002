"""The terms of the weak forms, in UFL, for any dimension.

Sign convention: every term stands on the left of "residual = 0". Storage and whatever leaves
through a face are positive. `v` is a test function, and the measure owns the quadrature.
"""
