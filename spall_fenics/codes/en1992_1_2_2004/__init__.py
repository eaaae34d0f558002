"""EN 1992-1-2:2004, concrete structures in fire. No clause was checked against its text.

Sizes are in mm, stresses in MPa, temperatures in °C, and times and classes in min. A formula's
inputs are steps, which must bear the symbols that the formula gives them.
"""

STANDARD = "EN 1992-1-2:2004"
