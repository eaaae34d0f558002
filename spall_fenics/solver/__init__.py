"""SNES, step control, and the loop that yields states. Nothing here writes a result."""

from spall_fenics.runtime.libraries import load_fenics

load_fenics()
