"""4.2.4.3: the strength of hot bars in the simplified methods."""

import numpy as np

from spall_fenics.codes.en1992_1_2_2004 import STANDARD
from spall_fenics.codes.steps import Step

_PROOF_CURVE = {100.0: 1.0, 400.0: 0.7, 500.0: 0.57, 700.0: 0.1, 1200.0: 0.0}
"""As found in an open implementation of the standard."""


def proof_share(celsius: float) -> Step:
    """k_s(θ) at the 0.2 % proof stress: for compressed bars, and tension of under 2 % strain."""
    share = float(np.interp(celsius, list(_PROOF_CURVE), list(_PROOF_CURVE.values())))
    clause = f"{STANDARD}, Figure 4.2a, curve 3"
    return Step("k_s", share, meaning=f"At {celsius:.0f} °C", clause=clause)
