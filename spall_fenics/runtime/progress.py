"""How a command tells its progress to the program that started it."""

PROGRESS_VARIABLE = "SPALL_FENICS_PROGRESS"
MARK = "\x1e"
"""It starts each such line, and no user's text can hold it. JSON follows: a share and words,
or a sentence on what has been found so far."""
