"""Walls and sections: their meshes, how they recede, and how fields are carried over.

Every rank holds these arrays whole. The solver distributes the mesh, assembly and algebra.
"""
