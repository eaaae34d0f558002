"""Rules for a tunnel's lining. They are recalled, and were not checked against their source."""


def muir_wood_share(joints: int) -> float:
    """Muir Wood (1975): I_e/I = (4/n)² for a ring of n > 4 segments, whose joints' own I is 0."""
    return (4.0 / joints) ** 2 if joints > 4 else 1.0
